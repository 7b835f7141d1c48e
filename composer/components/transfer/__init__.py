"""How a child is made from its parent and what another task knows."""
