"""Threshold networks, from weighted edges and a threshold for each node."""
