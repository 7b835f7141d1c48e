# Pairs with 10, 20 and 30 objectives, under the protocol of the EMT-PD paper, whose budget and population differ by problem.
# @paper liang2021emtpd
name: mtmaop
runs: 30
budget: null
pop_size: null
metrics: [igd_plus, igd, igd_rss]
history_points: 4  # With 30 objectives, scoring one point of a run takes about 0.1 s.
reference_point: null
shift: null
declare_ideal: true
rescale: false
