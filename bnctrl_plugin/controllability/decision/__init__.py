"""Deciding whether one set of nodes controls the network, and finding a core if it does not.

Read `oracle` first. It states the theorem, and calls the other modules for its parts.

==============================  ====================================================================
`oracle`, `horizon`             The decision, with any number of steps and with a limit on them
`obstacle`                      What a "no" consists of
`reduction`                     Nodes that can be dropped, and groups that can be decided apart
`onto`, `one_step`              Whether one update produces every pattern, by BDDs and by SAT
`connectivity`, `ancestry`      Whether a state graph is strongly connected, and its period
`linear`                        Both questions for affine rules, by linear algebra
`tabulated`                     Both questions for a small network, on a table of all its states
`runs`                          A shortcut that proves something when it succeeds, and else nothing
`local_cores`                   Small questions that give a search its first cores
==============================  ====================================================================

A *pattern* is a dictionary from node positions to 0 or 1. The *state graph* of a set of nodes has
their patterns as vertices. It has an edge from y to y' if one update turns y into y' for some
values of the nodes outside the set.
"""
