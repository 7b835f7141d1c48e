# Nine multi-objective pairs of CEC 2017, under the benchmark's own protocol.
# @paper yuan2017benchmarks
name: cec17
runs: 30
budget: 100000
pop_size: 100
metrics: [igd_rss, igd]
history_points: 50
reference_point: 1.0
shift: null
declare_ideal: true
rescale: false
