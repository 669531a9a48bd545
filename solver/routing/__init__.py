"""Routes through a set of picks: their length, their order, and the path that the AGV drives."""
