# elitist for one objective, and moead_aligned for several.
defaults:
  - by_objectives
