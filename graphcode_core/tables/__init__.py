"""From a user's table to samples that a Gaussian model can take, saying all that was changed."""
