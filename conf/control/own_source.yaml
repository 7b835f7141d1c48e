# @package _global_
# The transfer operator runs as often, with each task as its own source.
own_source: true
