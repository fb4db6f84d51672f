"""The designs of Amiri, Clarke and Clarke (2015): Table 1, and the sequences of section 4.2.1."""

from functools import partial

import numpy as np

from catclust.data.levels import Levels
from catclust.data.table import table_from_codes
from catclust.runtime.arrays import IntArray
from catclust.simulate.result import Design, Simulation

_TABLE_1 = (
    (25, 25, 25, 25, 25),
    (9, 29, 29, 29, 29),
    (10, 10, 35, 35, 35),
    (10, 10, 10, 47, 48),
    (10, 10, 10, 10, 85),
    (10, 25, 25, 25, 40),
    (10, 10, 30, 30, 45),
    (10, 10, 10, 35, 60),
    (10, 10, 25, 40, 40),
    (25, 25),
    (15, 35),
)
TABLE_5_SIZES = (
    (10, 10, 10, 10, 10),
    (5, 10, 10, 10, 15),
    (5, 5, 13, 13, 14),
    (5, 5, 10, 15, 15),
    (5, 5, 5, 17, 18),
    (5, 5, 5, 10, 25),
    (5, 5, 10, 10, 20),
    (5, 5, 5, 5, 30),
)
_MOST_TRIALS = 20
# A, C, G and T as the faces of a twelve-sided die: all alike, or C and G twice as likely as A and T.
_DICE = np.array([np.repeat(np.arange(4), faces) for faces in ((3, 3, 3, 3), (2, 4, 4, 2))], np.int8)


def binomial_groups(sizes: tuple[int, ...], rng: np.random.Generator) -> Simulation:
    """Section 3.3: 20 binomial columns of 3 to 20 trials, with each group's own chance from 0.2 to 0.8."""
    labels = np.repeat(np.arange(len(sizes)), sizes)
    trials = rng.integers(3, _MOST_TRIALS + 1, size=20)
    chances = rng.uniform(0.2, 0.8, size=(len(sizes), len(trials)))
    codes = rng.binomial(trials, chances[labels]).astype(np.int8)
    return _simulation(codes, Levels.shared(range(_MOST_TRIALS + 1), len(trials)), labels)


def sequence_groups(
    sizes: tuple[int, ...], noise: float, rng: np.random.Generator, n_columns: int = 50_000
) -> Simulation:
    """Section 4.2.1: each group is rich in C and G in a block of its own; a share `noise` belongs to none."""
    labels = np.repeat(np.arange(len(sizes)), sizes)
    widths = rng.multinomial(n_columns, [(1 - noise) / len(sizes)] * len(sizes) + [noise])
    is_rich = np.repeat(np.arange(len(widths)), widths) == labels[:, None]
    codes = _DICE[is_rich.view(np.int8), rng.integers(12, size=is_rich.shape, dtype=np.int8)]
    return _simulation(codes, Levels.shared("ACGT", n_columns), labels)


def sequence_design_name(sizes: tuple[int, ...], noise: float) -> str:
    """Such as "sequences-5-5-5-5-30-noise25"."""
    return f"sequences-{'-'.join(map(str, sizes))}-noise{noise * 100:.0f}"


def _simulation(codes: IntArray, levels: Levels, labels: IntArray) -> Simulation:
    table = table_from_codes(codes, levels, columns=[f"X{j + 1}" for j in range(codes.shape[1])])
    return Simulation(table, labels, np.full(len(labels), "clean", dtype=object))


ENSEMBLE_DESIGNS = {
    **{
        f"binomial-d{number}": Design(
            f"{sum(sizes)} x 20: groups of {', '.join(map(str, sizes))}", partial(binomial_groups, sizes)
        )
        for number, sizes in enumerate(_TABLE_1, start=1)
    },
    **{
        sequence_design_name(sizes, noise): Design(
            f"50 x 50,000 bases: 5 groups, {noise:.0%} noise columns", partial(sequence_groups, sizes, noise)
        )
        for sizes in TABLE_5_SIZES
        for noise in (0.25, 0.5)
    },
}
