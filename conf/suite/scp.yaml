# Covering a square with 25 to 35 sensors, under the protocol of the MTO-Platform (MToP).
# @paper ryerkerk2017sensors
# @paper li2022sensors
name: scp
runs: 30
budget: 50000
pop_size: 100
metrics: [best]
history_points: 50
reference_point: null
shift: null
declare_ideal: true
rescale: false
across_tasks: least # A job's table also gives each run's best task, which is the best number of sensors.
