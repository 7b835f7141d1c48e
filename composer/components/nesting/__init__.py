"""Components that hold several others and share the children among them, in any of the four middle slots."""
