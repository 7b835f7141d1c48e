# The switching angles of six inverters, under the protocol of the MTO-Platform (MToP).
# @paper kumar2021realworld
# @paper li2025mkta
name: sopm
runs: 30
budget: 200000
pop_size: 100
metrics: [hv]
history_points: 50
reference_point: null # Each task has its own.
shift: null
declare_ideal: true
rescale: false
