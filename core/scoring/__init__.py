"""Passenger time, loads, fleet and cost of a network."""
