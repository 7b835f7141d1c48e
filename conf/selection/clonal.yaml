# A non-dominated archive whose least crowded members are cloned.
_target_: composer.components.selection.clonal.Clonal
active: 0.4
