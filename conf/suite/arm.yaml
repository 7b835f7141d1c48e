# Families of 20, 500 and 2,000 planar arms, whose budget and population differ by problem.
# @paper mouret2020arm
# @paper xu-aemto
name: arm
runs: 10 # The protocol of ARM20 has 30.
budget: null
pop_size: null
metrics: [best, gap]
history_points: 20
reference_point: null
shift: null
declare_ideal: true
rescale: false
across_tasks: mean # A job's table sums up each problem by the mean over its tasks.
