"""Which equipment is costed, and how."""
