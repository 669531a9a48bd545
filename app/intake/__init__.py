"""From what a user sends to a checked window, and from there to the solver's problem."""
