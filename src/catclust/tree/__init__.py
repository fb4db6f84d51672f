"""Linkage, cuts and neighbour joining."""
