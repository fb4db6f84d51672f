"""Hamming distance on bit-packed rows."""
