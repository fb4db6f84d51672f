"""What all benchmarks share: the public data, timing, and one shape of result."""

import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

DATA = Path(os.environ.get("CATCLUST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))

SUITE = (
    "zoo",
    "soybean_small",
    "mushroom_last400",
    "lymphography",
    "primary_tumor",
    "votes",
    "breast_cancer_wisconsin",
    "dermatology",
    "splice",
    "promoters",
    "audiology",
    "mushroom",
)
"""The accuracy suite."""


class Result(NamedTuple):
    """One line of a table of results."""

    work: str
    target: str  # empty where the figure is only reported
    measured: str
    met: bool | None = None


def labelled_table(name: str) -> tuple[pd.DataFrame, Any]:
    """The attributes of a public table, and its published classes (None if it has none)."""
    path = next(DATA.glob(f"*/{name}.csv*"), None)
    if path is None:
        raise SystemExit(
            f"No table {name!r} under {DATA}. Set CATCLUST_DATA; docs/accuracy.md lists sources."
        )
    frame = pd.read_csv(path, dtype=object, keep_default_na=False, na_values=[""])
    truth = frame["class"].to_numpy() if "class" in frame else None
    # Dermatology's Age is the suite's only continuous column.
    return frame.drop(columns=["id", "class", "Age"], errors="ignore"), truth


def tall_table(n_rows: int, shares: Any = (1 / 8,) * 8, seed: int = 0) -> tuple[Any, Any]:
    """Synthetic rows of 30 columns with 4 levels, and their groups. 40% of cells are redrawn at random."""
    rng = np.random.default_rng(seed)
    truth = rng.choice(len(shares), size=n_rows, p=shares)
    rows = rng.integers(4, size=(len(shares), 30), dtype=np.int8)[truth]
    for column in rows.T:
        redrawn = rng.random(n_rows) < 0.4
        column[redrawn] = rng.integers(4, size=redrawn.sum())
    return rows, truth


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The shortest of `repeats` runs in seconds, and the last result. The caller warms up first."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def print_results(results: Iterable[Result]) -> bool:
    """Print a Markdown table as the results come. Returns whether every target was met."""
    print("| Work | Target | Measured | Met |\n|---|---|---|---|")
    all_met = True
    for result in results:
        met = "" if result.met is None else "yes" if result.met else "**no**"
        print(f"| {result.work} | {result.target} | {result.measured} | {met} |", flush=True)
        all_met &= result.met is None or bool(result.met)
    return all_met
