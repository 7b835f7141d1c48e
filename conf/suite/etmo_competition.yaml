# ETMOF1 to ETMOF8 with the competition's shifts and rotations, under the same protocol as etmo.
# @paper liu2021etmo
name: etmo_competition
runs: 30
budget: 50000
pop_size: 100
metrics: [igd_rss, igd]
history_points: 20  # A third of the tasks have fronts of about 10,000 points, which are slow to score.
reference_point: 1.0
shift: null
declare_ideal: true
rescale: false
