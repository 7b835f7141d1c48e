"""Batched tensor maths with no state. Each trick here has a test that holds it equal to a plain loop."""
