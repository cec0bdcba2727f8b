"""Binary parameters from a user's own measurements."""
