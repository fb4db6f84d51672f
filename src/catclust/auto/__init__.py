"""The default method, and the names of all methods."""
