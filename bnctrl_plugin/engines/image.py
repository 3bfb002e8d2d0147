"""The states that one update produces, as a set of bits, and which nodes it leaves free.

Nodes can be left uncontrolled only if the update is *onto* for them: the image must have every
pattern of their values. In the words of learning theory, the image must shatter them.

`missing_pattern` tests one set of nodes. It *folds* the image along each other node, by joining
the two halves in which that node is 0 and 1. What is left has a bit for each pattern.

`agreeing_sets` tests all sets at once, but each only for its part of one state z. The update
produces that part exactly when some state of the image agrees with z on the whole set. So the sets
that pass are the subsets of the sets of agreement. Those are found in one pass for each node, by
the fast zeta transform, which is Yates's algorithm with OR in the place of the sum.

States and sets of nodes are numbers, as in `state_table`. A set of such numbers is an array of
64-bit words, in which the lowest six nodes choose the bit and the others choose the word.
"""

from __future__ import annotations

import random
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Words: TypeAlias = NDArray[np.uint64]

_NODES_IN_WORD = 6
# For each of those nodes, the bits of a word in which it is 0.
_WHERE_OFF = [
    np.uint64(sum(1 << bit for bit in range(64) if not bit >> node & 1))
    for node in range(_NODES_IN_WORD)
]
# These affect only speed, and which states are proposed.
# So many of the lowest nodes are transformed a block at a time, in the processor's cache.
_NODES_IN_BLOCK = 21
_STATES_MARKED_AT_ONCE = 1 << 20
_SAMPLED_STATES = 1 << 14


class Image:
    """The states that occur in `successor`, a table of a network with `size` nodes."""

    def __init__(self, successor: NDArray[np.uint32], size: int) -> None:
        self._size = size
        is_produced = np.zeros(len(successor), bool)
        for first in range(0, len(successor), _STATES_MARKED_AT_ONCE):
            is_produced[successor[first : first + _STATES_MARKED_AT_ONCE]] = True
        self._words = as_words(np.packbits(is_produced, bitorder="little"))

        rng = random.Random(0)
        sample = successor[[rng.randrange(len(successor)) for _ in range(_SAMPLED_STATES)]]
        spins = (sample[:, None] >> np.arange(size) & 1) * 2.0 - 1
        self._mean = spins.mean(axis=0)
        centred = spins - self._mean
        # A matrix product would start threads, which can take longer than a whole search.
        covariance = np.einsum("si,sj->ij", centred, centred) / len(sample)
        self._precision = np.linalg.inv(covariance + 0.01 * np.eye(size))

    def missing_pattern(self, nodes: int) -> int | None:
        """A pattern of `nodes` that no update produces, or None if the update is onto for them."""
        words = self._words
        for node in reversed(range(_NODES_IN_WORD, self._size)):
            if not nodes >> node & 1:
                halves = words.reshape(-1, 2, 1 << (node - _NODES_IN_WORD))
                words = (halves[:, 0] | halves[:, 1]).ravel()
        pattern_bits = ~np.uint64(0)
        for node in range(_NODES_IN_WORD):
            if not nodes >> node & 1:
                words = words | words >> np.uint64(1 << node)
                pattern_bits &= _WHERE_OFF[node]
        gaps = ~words & pattern_bits
        if not gaps.any():
            return None

        # The word's number has a digit for each of the higher nodes that were not folded.
        word = int(np.flatnonzero(gaps)[0])
        pattern = int(gaps[word]).bit_length() - 1
        kept = [node for node in range(_NODES_IN_WORD, self._size) if nodes >> node & 1]
        return pattern | sum((word >> digit & 1) << node for digit, node in enumerate(kept))

    def agreeing_sets(self, state: int) -> Words:
        """The sets of nodes whose values in `state` some update produces."""
        # A node's digit is first made 1 where it agrees with `state`. Its step then turns that
        # into "is in the set": a set passes without the node whether the node agrees or not.
        block_length = min(len(self._words), 1 << (_NODES_IN_BLOCK - _NODES_IN_WORD))
        blocks = self._words.reshape(-1, block_length)
        flips = (~state >> _NODES_IN_WORD) & (len(self._words) - 1)
        block_flips, word_flips = divmod(flips, block_length)
        # numpy is quick only on long runs of words. So a block is a matrix, which is transformed
        # along its columns, and then transposed and transformed along them again.
        width = 1 << (block_length.bit_length() // 2)
        word_order = (np.arange(block_length) ^ word_flips).reshape(-1, width).T.copy()
        sets = np.empty_like(blocks)
        for number, result in enumerate(sets):
            block = blocks[number ^ block_flips].take(word_order)
            for node in range(min(self._size, _NODES_IN_WORD)):
                _add_subsets_in_words(block, node, state >> node & 1)
            _add_subsets_of_rows(block)
            matrix = result.reshape(-1, width)
            matrix[:] = block.T
            _add_subsets_of_rows(matrix)
        _add_subsets_of_rows(sets)
        agreeing: Words = sets.ravel()
        return agreeing

    def far_state(self, pattern: int, nodes: int) -> int:
        """A state with this pattern of `nodes` that looks as far from the image as it can be.

        Any such state would do, but one at a large Mahalanobis distance is missing from more sets.
        That halves the states that a search on 24 dense nodes needs.
        """
        is_given = np.array([nodes >> node & 1 for node in range(self._size)], bool)
        spins = np.array([(pattern >> node & 1) * 2.0 - 1 for node in range(self._size)])
        offset = np.where(is_given, spins - self._mean, 0)
        state = pattern
        for node in np.flatnonzero(~is_given).tolist():
            row = self._precision[node]
            is_on = bool(row @ offset > row[node] * self._mean[node])
            offset[node] = (1 if is_on else -1) - self._mean[node]
            state |= is_on << node
        return state


def _add_subsets_in_words(words: Words, node: int, value: int) -> None:
    """One step of the transform, for a node that chooses the bit and is to agree with `value`."""
    distance = np.uint64(1 << node)
    moved = words >> distance
    moved &= _WHERE_OFF[node]
    if not value:  # The half in which the node is 0 agrees, and takes the place of the other.
        words &= _WHERE_OFF[node]
        moved |= words << distance
    words |= moved


def _add_subsets_of_rows(matrix: Words) -> None:
    """The steps of the transform for all nodes that choose the row of a contiguous matrix."""
    rows, width = matrix.shape
    for digit in range(rows.bit_length() - 1):
        halves = matrix.reshape(-1, 2, width << digit)
        halves[:, 0] |= halves[:, 1]


def as_words(packed: NDArray[np.uint8]) -> Words:
    """A set that has eight bits to a byte, in words. A small one is filled up with zeros."""
    if len(packed) < 8:
        packed = np.pad(packed, (0, 8 - len(packed)))
    return packed.view("<u8")
