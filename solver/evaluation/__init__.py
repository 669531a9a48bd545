"""What a plan costs, how an AGV gets through its trips, and which of two plans is better. Every search uses these."""
