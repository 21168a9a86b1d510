"""What the planner is working on, and all that can be done to it. It holds no widget."""
