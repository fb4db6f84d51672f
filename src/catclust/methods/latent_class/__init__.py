"""The latent class model: a mixture of independent categorical columns."""
