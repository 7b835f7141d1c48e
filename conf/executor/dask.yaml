# The points of a step side by side on a Dask cluster.
name: dask
address: null # a running scheduler, such as tcp://HOST:8786; null starts a cluster on this machine
workers: null # the processes of that local cluster; null is the key `workers` if above 1, and else one for each core
