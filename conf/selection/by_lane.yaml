# elitist_greedy, but the children of a lane can only replace their parent.
defaults:
  - /selection@usual: elitist_greedy
  - /selection@lane: best_child
  - _self_
_target_: composer.components.nesting.by_lane.ByLane
