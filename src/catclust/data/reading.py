"""How a file's columns were read: what a summary reports, and what a model repeats on new files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from catclust.data.levels import MISSING
from catclust.runtime.arrays import Array, FloatArray, IntArray


class Bins(NamedTuple):
    """The cut points of a numeric column. A value equal to an edge goes in the lower bin."""

    edges: tuple[float, ...]
    labels: tuple[str, ...]  # one more than edges

    def codes(self, numbers: FloatArray) -> IntArray:
        """The bin of each number; NaN is missing."""
        return np.where(np.isnan(numbers), MISSING, np.searchsorted(self.edges, numbers, side="left"))


class Decision(NamedTuple):
    """One thing done to a column, or to the whole file when `column` is None."""

    column: str | None
    action: str  # one word or two: "id", "ignored", "binned", "merged", ...
    reason: str  # for users; ends with the option that overrules it, if there is one


@dataclass(frozen=True, eq=False)
class Reading:
    """What a reader did. A table built in memory has the empty reading."""

    decisions: tuple[Decision, ...] = ()
    bins: Mapping[str, Bins] = field(default_factory=dict)
    numbers: Mapping[str, FloatArray] = field(default_factory=dict)  # binned columns before binning
    caseless: frozenset[str] = frozenset()  # columns in which "Yes" and "yes" are one answer
    options: Mapping[str, Any] = field(default_factory=dict)  # JSON values; to read a new file the same way
    aside: Mapping[str, Array] = field(default_factory=dict)  # columns kept but not clustered on, by name
