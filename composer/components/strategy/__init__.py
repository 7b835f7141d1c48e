"""What the evolution strategies share: their distribution, its update, restarts, and their handling of constraints."""
