"""What a user says of the rules that edges are to get, and which of that can be combined.

===============  ==========================  ============================  ======================
`family`         Weights                     Inhibitors                    Tie, thresholds, spins
===============  ==========================  ============================  ======================
none, threshold  are added up                have negative weights         apply
majority         get a notice                count negated                 apply to the votes
any other        get a notice                count negated                 are refused
===============  ==========================  ============================  ======================

A plugin's family that has a parameter ``weights`` gets them with their signs, and one that has a
parameter ``threshold`` gets the thresholds.
"""

from __future__ import annotations

from typing import Any

from bnctrl_plugin.advice import option
from bnctrl_plugin.errors import InputError, listing
from bnctrl_plugin.families.named import NamedFamily
from bnctrl_plugin.model.reading.given import is_bool

from ..weighted_sums import check_tie


class WiringOptions:
    """The options of `load` for edges or a matrix. Raises InputError for any that has no use.

    Attributes
    ----------
    family
        None if the weights are to be added up, whether or not "threshold" was named.
    asks_for_sums
        Whether the options call for threshold rules, also where no edge has a weight.
    """

    def __init__(
        self,
        family: str | None = None,
        thresholds: Any = None,
        tie: str | None = None,
        spins: bool = False,
        undirected: bool = False,
        **parameters: Any,
    ) -> None:
        check_tie(tie)
        for name, flag in (("spins", spins), ("undirected", undirected)):
            if not isinstance(flag, int) and not is_bool(flag):
                raise InputError(f"{option(name)} is True or False, not {flag!r}")
        self.thresholds = thresholds
        self.tie = tie
        self.spins = bool(spins)
        self.undirected = bool(undirected)
        self.asks_for_sums = family == "threshold" or thresholds is not None or self.spins
        self.family = None if family in (None, "threshold") else NamedFamily(family, parameters)
        if self.family is not None:
            self._check_family(self.family)
        elif parameters:
            raise InputError(
                f"a threshold network from this source does not take "
                f"{listing(map(option, parameters))}"
            )

    def _check_family(self, family: NamedFamily) -> None:
        if family.name == "threshold":
            raise InputError(
                "the family threshold takes its weights from the edges, and its thresholds from "
                f"{option('thresholds')}"
            )
        unused = []
        if self.thresholds is not None and not self.has_thresholds:
            unused.append("thresholds")
        if self.tie is not None and not self.has_sums:
            unused.append("tie")
        if self.spins and not self.has_sums:
            unused.append("spins")
        if unused:
            raise InputError(
                f"{listing(map(option, unused))} would not be used, as the family {family.name} "
                "fixes what each rule does; the families majority and threshold take that"
            )

    @property
    def has_sums(self) -> bool:
        """Whether each rule compares a sum with a threshold."""
        return self.family is None or self.family.name == "majority"

    @property
    def has_thresholds(self) -> bool:
        return self.has_sums or (self.family is not None and self.family.takes("threshold"))

    @property
    def has_weights(self) -> bool:
        """Whether the rules depend on the sizes of the weights."""
        return self.family is None or self.family.takes("weights")

    @property
    def is_linear(self) -> bool:
        """Whether the rules are sums over GF(2), in which every input acts both ways."""
        return self.family is not None and self.family.name in ("xor", "affine")
