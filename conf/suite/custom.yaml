# Your own tasks: suite.tasks=my_file.py:tasks. With metrics null, a task is scored by igd and igd_rss if its
# front is known, else by hv, or by best if it has one objective.
name: custom
runs: 10
budget: 10000
pop_size: 100
metrics: null
history_points: 50
reference_point: null
shift: null
declare_ideal: true
rescale: false
tasks: null
