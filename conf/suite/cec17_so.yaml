# Nine single-objective pairs of CEC 2017, with the budget per task of the SM-MFEA paper.
# @paper da2017benchmarks
name: cec17_so
runs: 30
budget: 100000
pop_size: 100
metrics: [best]
history_points: 50
reference_point: null
shift: null
declare_ideal: true
rescale: false
