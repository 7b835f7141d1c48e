# The points of a step side by side in processes: for objectives that compute in Python.
name: processes
workers: null # null is the key `workers` if that is above 1, and else one for each core
