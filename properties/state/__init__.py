"""A stream's properties as Pyomo equations."""
