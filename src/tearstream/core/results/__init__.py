"""A solved flowsheet's values, and their tables."""
