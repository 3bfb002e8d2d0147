"""Ways to compute signals, one a file.

Each returns a `Route`, which can say that it is the shortest, where a stranger's synthesizer
returns names. `selector` names the method that chooses the nodes when the user gives none.
"""
