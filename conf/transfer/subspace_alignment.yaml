# An inner operator on foreign mates, projected on the receiver's principal axes.
defaults:
  - /variation@inner: adaptive_de
  - _self_
_target_: composer.components.transfer.subspace_alignment.SubspaceAlignment
axes: 0.5
centred: true
