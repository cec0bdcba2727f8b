"""What several unit models use."""
