# @package _global_
pop_size: 20
budget: 80000
