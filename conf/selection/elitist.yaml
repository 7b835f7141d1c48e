# The best of parents and children; parents drawn uniformly.
_target_: composer.components.selection.elitist.Elitist
parents: uniform
duels: none
