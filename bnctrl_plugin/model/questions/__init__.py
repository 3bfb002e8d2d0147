"""What is asked: a model under conditions, and what a search may choose."""
