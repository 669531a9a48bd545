"""These modules know how exports spell headers, numbers, dates and units. They know nothing of files."""
