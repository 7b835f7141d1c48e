# Ten pairs of LZ09 functions, under the protocol of the MMTEA-DTS paper.
# @paper feng2019competition
# @paper li2009moeadde
name: cplx
runs: 30
budget: 50000
pop_size: 100
metrics: [igd_rss, igd]
history_points: 50
reference_point: 1.0
shift: null
declare_ideal: true
rescale: false
