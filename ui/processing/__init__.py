"""The Processing provider: one module for each algorithm, and what they share."""
