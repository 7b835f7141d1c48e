"""How large each subpopulation is, how many children it gets, and which genes they may change."""
