"""How a child is made from its parent and mates. These fill the `transfer` slot too, with foreign mates."""
