"""Zones that hold one AGV at a time: who waits where, and a search for less waiting."""
