# A child meets only its parent: dominance, then domination count, then room.
_target_: composer.components.selection.maoes.ExtensionDistance
