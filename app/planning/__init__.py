"""The only place where the service meets the solver: a checked window in, the plan's document out."""
