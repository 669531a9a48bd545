"""A floor as the service knows it: the places on it, its own labels for them, and which of them a trip can pass."""
