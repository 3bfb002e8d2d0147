"""When a network is worked on as a table of all its states. No answer's truth depends on that.

BDDs and SAT are quick where each rule is about a few nodes. In a *dense* network nothing is local,
and they are far slower than listing the states. This module is apart from `state_table` because
that loads numpy, which most questions do not need.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from .compiled import CompiledNetwork

if TYPE_CHECKING:
    from .state_table import StateTable

# The most nodes of a network that gets a table. Each node more doubles its time and memory.
LARGEST_TABLE = 28
# The memory of all work on a table, and that of a worker process without one.
_BYTES_PER_STATE = 12
_BYTES_OF_WORKER = 150e6
# The mean size of the rules' BDDs from which a network is dense. It is that of a majority of five
# inputs. No published model that would fit a table reaches it.
_DENSE_RULE = 10


class TableChoice:
    """Whether a table is possible within `gigabytes`, and the table once it is asked for.

    Attributes
    ----------
    fits
        Whether `table` may be used at all.
    goes_first
        Whether it fits and the network is dense, so that no other exact method is worth a try.
    """

    def __init__(self, compiled: CompiledNetwork, gigabytes: float) -> None:
        self._compiled = compiled
        size = compiled.size
        self.fits = (
            size <= LARGEST_TABLE
            and _BYTES_OF_WORKER + (_BYTES_PER_STATE << size) <= gigabytes * 1e9
        )
        self.goes_first = (
            self.fits
            and sum(function.size for function in compiled.functions) >= _DENSE_RULE * size
            and not compiled.all_affine(range(size))  # Linear algebra is quicker still.
        )

    @cached_property
    def table(self) -> StateTable:
        from .state_table import StateTable

        return StateTable(self._compiled)
