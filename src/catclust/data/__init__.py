"""Tables of labels, their distinct rows, and how columns are screened."""
