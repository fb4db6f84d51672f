"""The clustering methods, one folder or file each."""
