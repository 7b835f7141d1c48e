# @package _global_
# What `shifted` is compared with, to see whether transfer still pays there.
defaults:
  - shifted
  - no_transfer
