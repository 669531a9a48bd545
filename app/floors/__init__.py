"""A floor as the service knows it: the places on it, and its own labels for them."""
