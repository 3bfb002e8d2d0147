"""What is asked: a model under conditions, and what a search may choose.

The conditions
    `scenario` has a model's mutant, inputs, start and target, and says what they do to each other.
    `starts` lists the forms of a start. `scenario_table` and `despite` give several scenarios.
The question
    `question` declares every other condition, and saves and restores them all. `conditions` has
    their readers, and `phrases` their words. `arguments` prepares what a verb is called with.
What may be chosen
    `constraints` says so by nodes, for the searches of control nodes. `actions` says so by holds,
    for `intervene` and `screen`, and `menu` reads the user's own actions.
"""
