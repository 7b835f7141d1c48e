# @package _global_
# Every component stays, and no child crosses tasks.
transfer_enabled: false
