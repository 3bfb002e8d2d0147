"""Control sets and signals that follow from a network's structure, with no search."""
