"""Compilation, threads and Dask, progress and errors."""
