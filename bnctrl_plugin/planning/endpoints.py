"""Where a plan must start and end."""

from __future__ import annotations

from dataclasses import dataclass

from ..model.networks.states import Pattern, matches

DEFAULT_STEPS = 20


@dataclass(frozen=True)
class Endpoints:
    """What a plan must do, on node positions.

    Attributes
    ----------
    initial
        The state at time 0, with one byte for each node.
    targets
        Patterns, of which the plan's last state must match one.
    stay
        Whether every later state, without any control, must match one too.
    """

    initial: bytes
    targets: tuple[Pattern, ...]
    stay: bool = False

    @property
    def watched(self) -> set[int]:
        """The nodes to which some target gives a value."""
        return {node for target in self.targets for node in target}

    def ends_in(self, state: bytes) -> bool:
        """Whether `state` matches one of the targets."""
        return any(matches(state, target) for target in self.targets)
