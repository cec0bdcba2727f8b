"""The physics of fluids: equations of state and models of liquids."""
