# A pressure vessel in five sizes, with named variables of which two are integers.
# @paper tanabe2020realworld
name: vessel
runs: 30
budget: 10000
pop_size: 100
metrics: [best, gap]
history_points: 50
reference_point: null
shift: null
declare_ideal: true
rescale: false
