"""Which orders share a trip."""
