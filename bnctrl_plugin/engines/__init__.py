"""The only code that imports a solver. Nothing here knows what a network is."""


class TooHard(Exception):
    """A computation outgrew its budget. `nodes` names the part of the problem that did."""

    def __init__(self, nodes: frozenset[int] = frozenset()) -> None:
        super().__init__("the computation outgrew its budget")
        self.nodes = nodes
