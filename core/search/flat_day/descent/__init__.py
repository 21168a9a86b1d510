"""The search in a city: many changes chosen by estimates, then checked together."""
