"""K-modes and its weighted form: each cluster is a row of most frequent levels."""
