"""These modules turn a file's bytes into a sheet, its rows into a grid, and its columns into fields."""
