"""Running a whole estimator on rows that are already encoded: ensemble members, and tests of stability."""

from collections.abc import Collection
from inspect import signature
from typing import Any, TypeVar

from sklearn.base import BaseEstimator, clone

from catclust.data.levels import Levels
from catclust.data.patterns import Patterns
from catclust.data.table import CategoricalTable, table_from_codes
from catclust.data.variables import Variable, Variables

Estimator = TypeVar("Estimator", bound=BaseEstimator)

Memo = dict[str, Any]
"""Where refits of the same rows with the same seed keep the work that they have in common."""


def table_of(patterns: Patterns) -> CategoricalTable:
    """The patterns as a weighted table whose labels are their codes."""
    levels = Levels.per_column(range(count) for count in patterns.n_levels.tolist())
    table = table_from_codes(patterns.codes, levels, weights=patterns.weights)
    table.variables = Variables.alike(Variable(), table.n_columns)  # codes are no scale
    table.weights_are = "counts"  # survey weights come already scaled
    return table


def clone_with(estimator: Estimator, **settings: object) -> Estimator:
    """An unfitted copy of `estimator`, with those of `settings` that it has."""
    known = estimator.get_params(deep=False)
    return clone(estimator).set_params(**{name: value for name, value in settings.items() if name in known})


def without_arrays(estimator: Estimator) -> Estimator:
    """An unfitted copy for other rows: settings that are arrays, such as starts, get their defaults."""
    defaults, settings = signature(type(estimator)).parameters, estimator.get_params(deep=False)
    arrays = [name for name, x in settings.items() if isinstance(x, Collection) and not isinstance(x, str)]
    return clone_with(estimator, **{name: defaults[name].default for name in arrays})
