"""The default search: simulated annealing in phases along the trade-off front."""
