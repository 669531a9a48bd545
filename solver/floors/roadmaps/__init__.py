"""Any directed graph as a floor: a table of quickest drives, and a tour for each batch that the search keeps up."""
