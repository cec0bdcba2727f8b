"""Heat, cooling and power that a plant buys."""
