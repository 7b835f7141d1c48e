# Each worker process evaluates the points of its own runs.
name: none
