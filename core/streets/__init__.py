"""Roads and stops to stations, the neighbour graph and legal runs."""
