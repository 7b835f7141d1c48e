# The points of a step side by side in threads: for objectives that wait for a program, or release Python's lock.
name: threads
workers: null # null is the key `workers` if that is above 1, and else one for each core
