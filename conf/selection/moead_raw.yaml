# moead_local on the raw objectives from the least values seen. A tie replaces, and transfers stay local too.
# @paper li2024tsd
defaults:
  - moead_local
  - _self_
raw: true
ties_replace: true
local_transfers: true
