# A step of the parent's own length, in the direction in which the donor has been moving.
_target_: composer.components.transfer.search_direction.SearchDirection
reach: 2.0
directions:
  _target_: composer.components.directions.Directions
  memory: 0.4
  steps: 5
