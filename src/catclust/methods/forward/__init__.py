"""The forward search of Cerioli, Riani and Atkinson (2006), and an automatic reading of it."""
