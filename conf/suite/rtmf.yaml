# Training small neural networks, under the protocol of the MMTEA-DTS paper.
# @paper liu2022largescale
name: rtmf
runs: 20
budget: 10000
pop_size: 50
metrics: [hv]
history_points: 50
reference_point: 1.0
shift: null
declare_ideal: true
rescale: false
