"""Readers, alignment, writers and model files."""
