"""These modules choose a table's rows, read their cells as values, and gather them into orders."""
