"""The Boolean function of one node, in each of its forms."""
