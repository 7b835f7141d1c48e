# Each place borrows from places of any task that move in a similar direction, as often as that has paid.
_target_: composer.components.source.similar_directions.SimilarDirections
rate: 0.2
max_rate: 0.5
warm_up: 0.1
lenders: 0.1
candidates: 10
directions:
  _target_: composer.components.directions.Directions
  memory: 0.4
  steps: 5
