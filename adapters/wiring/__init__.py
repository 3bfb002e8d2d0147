"""Networks that are given by their edges: as a list, a matrix or a graph.

Every source takes the same way to its rules::

    edges, topo, frames, graphs   ->  EdgeTable  -+
                                                  +->  Wiring  ->  rules.network_of  ->  Network
    matrix_files, arrays, frames  ->  Matrix  ----+

`options` has what the user says of the rules. Read it first, and then `rules`. `matrix_export` goes
the other way.
"""
