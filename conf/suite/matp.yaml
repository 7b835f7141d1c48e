# Six problems of 50 two-objective tasks, under the protocol of the MOMFIA paper.
# @paper feng2019competition
name: matp
runs: 20
budget: 10000
pop_size: 10
metrics: [igd_rss, igd]
history_points: 50
reference_point: 1.0
shift: null
declare_ideal: true
rescale: false
