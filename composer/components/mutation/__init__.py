"""How a child is perturbed after it is made."""
