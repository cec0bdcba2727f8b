"""What a user builds: the flowsheet, its units, their streams and their specifications."""
