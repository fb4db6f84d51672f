"""Consensus of the partitions that the columns make (Strehl and Ghosh 2002; He, Xu and Deng 2005)."""
