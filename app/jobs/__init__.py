"""A job's life. Its row in the database is the only truth; a dispatcher carries just its id."""
