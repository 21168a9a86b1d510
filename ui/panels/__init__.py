"""The parts of the dock. Each shows the workbench and passes on what the user does."""
