"""Parameters of pairs and groups, stored or given."""
