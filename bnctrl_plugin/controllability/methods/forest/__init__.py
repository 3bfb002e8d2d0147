"""The forcing forest: the two-step construction of Theorem 3.11, for any rules and any depth.

==============  ====================================================================================
`groups`        What a forest is, why it proves control, and the plan that it gives
`growth`        A forest that can be changed, and stays one
`annealing`     The local search for a large forest, which proves nothing
`method`        The selector and the synthesizer, and finding a forest for a given set
==============  ====================================================================================
"""

from .method import ForcingForest

__all__ = ["ForcingForest"]
