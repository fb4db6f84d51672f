"""From the text in a file's cells to categories: what is missing, merged, binned or left out."""
