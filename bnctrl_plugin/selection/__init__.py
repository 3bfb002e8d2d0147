"""Ways to choose control nodes, one a file.

Each returns a `Solution`, which marks a set as proved, where a stranger's selector returns names.
"""
