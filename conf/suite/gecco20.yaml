# Ten problems of 50 single-objective tasks, under the protocol of the SM-MFEA paper.
# @paper feng2020competition
name: gecco20
runs: 30
budget: 100000
pop_size: 100
metrics: [best]
history_points: 50
reference_point: null
shift: null
declare_ideal: true
rescale: false
