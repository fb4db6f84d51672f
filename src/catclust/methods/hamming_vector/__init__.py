"""Clustering by Hamming distance vectors (Zhang, Wang and Song 2006)."""
