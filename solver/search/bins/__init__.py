"""The search for windows with stock, which chooses bins, tours and batches together."""
