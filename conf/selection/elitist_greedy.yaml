# elitist, where half of the children come from the best member, and gains are measured by position.
defaults:
  - elitist
  - _self_
greedy: 0.5
gain: position
