"""A plan in other forms: a pick list, a picture of a route, and an order for an AGV."""
