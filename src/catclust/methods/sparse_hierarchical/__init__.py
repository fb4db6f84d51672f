"""Sparse hierarchical clustering (Witten and Tibshirani 2010), with mismatches as dissimilarities."""
