"""What fills the six slots: one file for each component. Components never import one another."""
