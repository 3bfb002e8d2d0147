"""Results and plans, and the frame in which they are saved."""
