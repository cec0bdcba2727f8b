"""What joins tearstream to IDAES and Pyomo."""
