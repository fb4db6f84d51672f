"""Running searches again, for the details that the forest does not keep."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from catclust.methods.forward.forest import Forest
from catclust.methods.forward.space import Subsets
from catclust.methods.forward.starts import start_amounts
from catclust.runtime.arrays import FloatArray
from catclust.runtime.checks import whole_number
from catclust.runtime.errors import CatclustError

_COST_PER_CALL = 3e8  # a kernel cannot be interrupted, so it returns this often


def replay(forest: Forest, searches: Sequence[int], steps: Sequence[int]) -> Iterator[Subsets]:
    """The subsets of `searches` at each of `steps`, which ascend. Each is overwritten by the next."""
    space = forest.space
    subsets = space.subsets(start_amounts(forest.starts[list(searches)], space.patterns.weights))
    reached, stride = 0, max(1, int(_COST_PER_CALL / (space.step_cost * len(searches))))
    for step in steps:
        while reached < step:
            stop = min(step, reached + stride)
            space.advance(subsets, forest.sizes[reached + 1 : stop + 1])
            reached = stop
        yield subsets


def amounts_at(forest: Forest, searches: Sequence[int], steps: Sequence[int]) -> FloatArray:
    """The subset of ``searches[i]`` at ``steps[i]``, shape (len(searches), n_patterns)."""
    amounts, stops = np.empty((len(searches), len(forest.space.patterns))), sorted(set(steps))
    for step, subsets in zip(stops, replay(forest, searches, stops), strict=True):
        wanted = np.equal(steps, step)
        amounts[wanted] = subsets.amounts[wanted]
    return amounts


def search_number(forest: Forest, search: Any) -> int:
    """The user's `search`, which must be one of the forest's."""
    if whole_number("The number of a search", search, 0) >= len(forest.starts):
        raise CatclustError(
            f"There is no search {search}: they are numbered from 0 to {len(forest.starts) - 1}."
        )
    return int(search)


def step_of(forest: Forest, size: Any) -> int:
    """The step at which subsets have the user's `size`."""
    step = int(np.abs(forest.sizes - float(whole_number("A subset size", size))).argmin())
    if forest.sizes[step] != size:
        raise CatclustError(
            f"The searches have no subset of {size:,} rows. The nearest size is {forest.sizes[step]}."
        )
    return step
