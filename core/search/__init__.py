"""The search for networks. The modules at this level serve every method."""
