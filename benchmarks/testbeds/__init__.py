"""The problems, peers and scores of `python -m benchmarks.outside`, one module for each testbed."""
