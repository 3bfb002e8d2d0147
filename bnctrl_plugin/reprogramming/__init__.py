"""From given states to given targets with the fewest nodes: `reprogram` and `link`.

Both are the search of `engines/search.py`, with cores from `planning`. `guesses` gives that search
its first sets, which `holding` finds by simulation. `fewest_flips` then polishes the plan.
"""
