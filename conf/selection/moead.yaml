# Tchebycheff subproblems, with the neighbourhood used three times in ten.
_target_: composer.components.selection.moead.Decomposition
neighbours: 0.1
locality: 0.3
replacements: 2
inverted: false
aligned: false
