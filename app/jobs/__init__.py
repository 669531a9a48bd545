"""A job's life. Its row in the database is the only truth; a dispatcher only wakes workers."""
