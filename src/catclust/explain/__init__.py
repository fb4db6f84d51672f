"""What sets groups apart, why a row is unusual, and agreement with known labels."""
