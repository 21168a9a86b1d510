"""The search of routes on a flat day, by headways alone. `solve.py` is the way in."""
