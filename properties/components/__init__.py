"""Pure compounds and solids: their names, constants and correlations."""
