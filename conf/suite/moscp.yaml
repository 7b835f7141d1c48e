# Sensors with coverage and cost as two objectives, under the protocol of the MTO-Platform (MToP).
# @paper li2024tsd
# @paper li2024sensors
name: moscp
runs: 30
budget: 50000
pop_size: 100
metrics: [hv]
history_points: 50
reference_point: [80, 40]
shift: null
declare_ideal: true
rescale: false
