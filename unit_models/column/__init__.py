"""Equilibrium-stage columns: the unit, its equations, and the numeric start."""
