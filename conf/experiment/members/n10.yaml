# @package _global_
pop_size: 10
budget: 40000
