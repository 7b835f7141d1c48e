# elitist, where most children come from the best member, and gains are measured by position.
defaults:
  - elitist
  - _self_
greedy: 0.8
onset_with_choices: 10
gain: position
