# @package _global_
pop_size: 5
budget: 20000
