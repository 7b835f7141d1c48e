# @package _global_
# The algorithm and the suite as they are.
{}
