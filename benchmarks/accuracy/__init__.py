"""How often the right groups are found."""
