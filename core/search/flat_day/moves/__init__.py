"""The neighbourhood: random changes to one line, two lines or a whole network."""
