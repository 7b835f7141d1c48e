# Nine constrained pairs, under the protocol of the MTO-Platform (MToP).
# @paper li2022constrained
name: cmt
runs: 30
budget: 50000
pop_size: 100
metrics: [best, gap]
history_points: 50
reference_point: null
shift: null
declare_ideal: true
rescale: false
