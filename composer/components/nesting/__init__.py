"""Components that hold others: a switch gives each step to one of its parts, and a split shares a step among them."""
