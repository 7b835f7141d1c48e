# Three diode models of solar cells, under the protocol of the MTO-Platform (MToP).
# @paper li2020solar
# @paper li2023solar
name: pv
runs: 30
budget: 100000
pop_size: 100
metrics: [best, gap]
history_points: 50
reference_point: null
shift: null
declare_ideal: true
rescale: false
