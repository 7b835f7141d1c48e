# Wide SBX on every gene, each near the parent or the donor.
defaults:
  - sbx_wide
  - _self_
exchange: true
