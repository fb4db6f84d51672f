"""ROCK: merging clusters by the neighbours that their rows have in common."""
