"""The checker behind `verify`: is this saved answer right?

The searches are certifying algorithms [1]. With an answer they save *evidence*, from which the
much simpler code in this folder proves the answer again. A result is split into *claims*, and
each claim gets one of three verdicts:

confirmed
    The checker has proved it from the model.
refuted
    The claim is false, or its evidence is wrong or malformed. A true claim with bad evidence is
    refuted too, so this verdict does not prove the opposite claim.
not checked
    There is no evidence of a kind that can be checked, or a limit came first.

Nothing in the saved result is trusted. Evidence only tells the checker what to try: which pattern
to ask SAT about, or in which order to take the nodes. Each module says why its tests prove the
claim whatever the evidence holds. The result's question is not checked but repeated, in the words
of each claim, so the reader must see that it is the question that they meant.

What is trusted
---------------
- The code in this folder. It imports nothing from `engines` or from the searches.
- `model`, which the searches use too. It reads the model and the question, and evaluates rules
  (`Rule.build`). It also makes the networks that stand in for a model with levels (`Relaxed`,
  `normalised`) or with unknown rules (`parametrised`), and lists the allowed actions.
- The SAT solver Glucose 3, which no search uses, though some use its later version 4. Its
  "unsatisfiable" is believed without a proof.
- The BDD library OxiDD and, for large costs, PySAT's MaxSAT solver RC2. The searches use
  both too, and numpy, in which tables of all states are kept.

Reading order
-------------
The frame:

1. `verdicts`: how a check reports its verdict.
2. `verify`: the public function, which runs the checks in a worker process.
3. `claims`: from a saved result to its list of claims.
4. `solvers`: rules as clauses and as BDDs.

That a set of nodes controls the network or pins it, and that no cheaper set does:

5. `set_claims`: the claims of `check`, `select` and `pin`, with `prices` for their costs.
6. `control_sets`: a set controls the network. It uses `span`, `reduction`, `state_graphs` and,
   for a small network, `tables`.
7. `lower_bounds`: every control set holds a node of a core.
8. `least_cost`: no cheaper choice satisfies some clauses. `far_states` does that on a table.
9. `pinning`: fixed points, pinning sets and their cores.

That holds lead to a target or fail to, and that no cheaper ones do:

10. `hold_claims`: the claims of `intervene` about the holds that `listed_holds` reads.
11. `holds`: percolation proves that holds work, and a trap space that they fail.
12. `hold_bounds`: the lower bounds of `intervene`.

Runs that can be replayed:

13. `paths`: a path in each update mode.
14. `run_claims`: the claims of `attractors` and `link`.

References
----------
.. [1] R. M. McConnell, K. Mehlhorn, S. Näher and P. Schweitzer (2010). Certifying algorithms.
   Preprint.
"""
