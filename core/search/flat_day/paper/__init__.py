"""The published algorithm of Feng et al. (2018)."""
