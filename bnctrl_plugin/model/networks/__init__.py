"""Networks, their species and states, and how they are loaded and saved.

Species and levels
    `nodes` has the names, `levels` turns values of nodes into levels, and `van_ham` does so for
    rules.
What users give
    `states` reads states and lists of nodes, `saved_names` those that a file has named, and
    `targets` conditions.
The network
    `network` is the class, with its rates in `kinetics` and its simulator in `dynamics`. `formats`
    loads and saves one, `formulas` prints its rules, and `attractor` names an attractor.
Networks that stand in for another
    `ancestors` keeps what matters to some nodes, and `encodings` hides the patterns that stand for
    no level. `forgetting` makes rules unknown, and `completions` gives those their parameters.
"""
