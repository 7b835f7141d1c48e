# @package _global_
pop_size: 40
budget: 160000
