"""Accuracy, speed and the papers' tables. Run ``python -m benchmarks --help``."""
