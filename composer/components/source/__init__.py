"""Whether a child learns from another task, from which, from which donor, and on which genes."""
