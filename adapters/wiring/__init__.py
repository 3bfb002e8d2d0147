"""Networks that are given by their edges: as a list, a matrix or a graph.

Every source takes the same way, so that it makes no difference in which form the edges come::

    edges, topo, graphs  ->  EdgeTable  -+
                                         +->  Wiring  ->  rules.network_of  ->  Network
    matrix_files, arrays  ->  Matrix  ---+

`options` has what the user says of the rules. Read it first, and then `rules`. `matrix_export` goes
the other way.
"""
