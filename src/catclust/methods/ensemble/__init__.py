"""Ensembles of dissimilarities (Amiri, Clarke and Clarke 2015)."""
