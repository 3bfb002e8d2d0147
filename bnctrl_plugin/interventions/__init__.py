"""Which nodes, held at which values, lead to a phenotype from any state?

The verb is `intervene`. This is a reading order.

What is asked
    `intervene` reads the arguments, and `problem` states them for the solvers.
Whether one intervention works
    `judge` decides it in one scenario, and `panel` in all. `claims` says what a test is asked, and
    `escapes` what it answers, with the argument that all learned clauses share. The tests are
    `percolation`, `trap_spaces`, `most_permissive`, `asynchronous`, `synchronous`, `from_a_start`
    and `unknown_rules`.
Why the bounds and lists are right
    `candidates` proposes what is not yet refuted, and `refinement` learns from each failure.
    `search` proves the minimum and the floor, `listing` the list, and `conflict` which scenarios
    are to blame if nothing works.
What only makes the search quicker
    `greedy` finds a first intervention, and `unfounded_sets` picks the loop formulas to add.
Holds that the user gives
    `given_holds` judges them, `defeat` describes a failure, and `share` counts completions.
The way out
    `methods` runs in the worker and sends `findings` to `tracker`. `result`, `wording` and
    `refusal` put the answer into words.
"""
