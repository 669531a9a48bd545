"""Stored warehouses: a floor and a fleet, with the lists that turn a WMS's names into places and loads."""
