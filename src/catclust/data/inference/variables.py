"""The kinds of a table's columns: a guess for each column, then the decisions that need all of them."""

from collections import Counter
from collections.abc import Mapping
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from catclust.data import kernels
from catclust.data.counting import count_levels
from catclust.data.inference.choices import exported_boxes, is_presence, yes_label
from catclust.data.inference.column import CODES, LABELS, LUMPY, MEASURED, SERIAL, Guess, guess
from catclust.data.inference.declared import Declared
from catclust.data.inference.genotypes import genotype_columns_in
from catclust.data.inference.names import names_rows
from catclust.data.inference.numbers import FEW, is_whole
from catclust.data.levels import MISSING, Levels, label_number, label_text, offsets_of
from catclust.data.order import follows_order
from catclust.data.variables import Kind, Variable, Variables
from catclust.runtime.arrays import BoolArray, FloatArray, IntArray

if TYPE_CHECKING:
    from catclust.data.table import CategoricalTable

WIDE = 2000
"""With more columns than this, a table is no questionnaire, and columns of few labels are judged together."""

_OPEN = Declared()
_GENOTYPE = Declared(Kind.GENOTYPE, "its cells are sets of alleles")


def infer_variables(table: "CategoricalTable", declared: Mapping[int, Declared]) -> Variables:
    """The kind of every column. It depends on how often each row occurs, and not on their order."""
    reading = table.reading.options
    if reading.get("kind", "table") != "table" or (reading.get("alleles") and not declared):
        return Variables.alike(Variable(why="sites or loci"), table.n_columns)
    counts = level_counts(table)
    if not reading:  # a reader has judged its own columns
        loci = genotype_columns_in(table.levels, counts).tolist()
        declared = {
            **declared,
            **{j: _GENOTYPE for j in loci if declared.get(j, _OPEN).kind is not Kind.ORDINAL},
        }
    elif not declared and (names := set((reading.get("genotypes") or {}).get("loci", ()))):  # of new rows
        declared = {j: _GENOTYPE for j, name in enumerate(table.columns) if name in names}
    if len(declared) == table.n_columns and len(alike := set(declared.values())) == 1:
        own = alike.pop()  # as the loci of a wide table are
        if own.kind in (Kind.GENOTYPE, Kind.PRESENCE):
            variable = Variable(own.kind, own.role, mark=own.mark, weight=own.weight, question=own.question)
            return Variables.alike(variable._replace(why=own.why), table.n_columns)
    is_wide = table.n_columns > WIDE or reading.get("alleles")
    single = np.arange(table.n_columns)
    if is_wide:
        is_single = (table.levels.counts > FEW) & _has_fractions(table.levels)
        is_single[list(declared)] = True
        single = single[is_single]
    guesses = {j: _guess(table, j, counts, declared.get(j, _OPEN)) for j in single.tolist()}
    variables = _settle_orders(table, guesses, declared)
    if not is_wide:
        variables |= _exported_boxes(table, declared)
    # Columns are numbered by their variable, so that a wide table takes no loop over them.
    distinct = {LABELS: 0}
    numbers = np.zeros(table.n_columns, np.int64)
    undeclared = np.ones(table.n_columns, bool)
    undeclared[[j for j, own in declared.items() if own.kind is not None]] = False
    undeclared[[j for j, variable in variables.items() if variable.block]] = False
    for mark, columns in _presence(table, counts, undeclared).items():
        variable = Variable(Kind.PRESENCE, mark=mark, why="one of many yes-or-no columns, mostly no")
        numbers[columns] = distinct.setdefault(variable, len(distinct))
        variables |= dict.fromkeys(variables.keys() & set(columns.tolist()), variable)
    for j, variable in variables.items():
        own = declared.get(j, _OPEN)
        variable = variable._replace(
            role=own.role, weight=own.weight, question=own.question, also_described=own.also_described
        )
        numbers[j] = distinct.setdefault(variable, len(distinct))
    firsts, listed = np.flatnonzero(np.diff(numbers, prepend=-1)), list(distinct)
    return Variables(tuple(listed[number] for number in numbers[firsts]), np.append(firsts, len(numbers)))


def id_like_columns(table: "CategoricalTable") -> list[str]:
    """The columns in which nearly every row has a label of its own, or a serial number."""
    found = []
    for j in np.flatnonzero(table.levels.counts > max(FEW, 0.9 * table.n_rows))[:WIDE].tolist():
        variable, name = table.variables[j], table.columns[j]
        whole = all(label_number(label) % 1 == 0 for label in table.levels[j][:100])
        called_id = variable.kind is Kind.NUMERIC and whole and names_rows(name)
        if variable.kind is Kind.NOMINAL or variable.why == SERIAL.why or called_id:
            found.append(name)
    return found


def unfollowed_scales(table: "CategoricalTable") -> tuple[list[int], list[int]]:
    """Scales in words that are better modelled as labels: those that the data contradicts, and short ones.

    Words prove that the steps have an order, but not that groups lie along it: one may be marked by "maybe".
    With three steps an order saves few parameters, so the other columns must confirm it.
    """
    scales = {
        j: variable.scale
        for columns, variable in table.variables.by_run()
        if variable.kind is Kind.ORDINAL and variable.weight is None and len(variable.scale) > 2
        if np.isnan(list(map(label_number, variable.scale))).all()
        for j in columns
    }
    verdicts = follows_order(_numbered(table, scales), list(scales)).tolist() if scales else []
    by_column = dict(zip(scales, verdicts, strict=True))
    contradicted = [j for j, verdict in by_column.items() if verdict < 0]
    return contradicted, [j for j, verdict in by_column.items() if verdict == 0 and len(scales[j]) == 3]


def level_counts(table: "CategoricalTable") -> FloatArray:
    """How many rows have each level. A survey weight does not make a row more than one."""
    weights = np.ones(table.n_rows) if table.weights is None else table.weights
    if table.weights_are == "survey":
        weights = (weights > 0).astype(np.float64)
    return count_levels(table.codes, table.levels.offsets, weights, np.zeros(table.n_rows, np.int8), 1)[0]


def _guess(table: "CategoricalTable", j: int, counts: FloatArray, declared: Declared) -> Guess:
    own = counts[table.levels.offsets[j] : table.levels.offsets[j + 1]]
    labels = table.levels[j]
    used = [code for code in np.flatnonzero(own).tolist() if labels[code] is not None]
    is_continuous = declared.kind is None and len(used) > max(FEW, 0.8 * own.sum())
    if is_continuous and all(type(labels[code]) is float for code in used) and not is_whole(table.numbers(j)):
        return Guess(MEASURED)  # as `guess` would find, after spelling out every value
    name = table.columns[j] if table.named else ""
    return guess(name, [label_text(labels[code]) for code in used], own[used], declared, first=j == 0)


def _has_fractions(levels: Levels) -> BoolArray:
    """Whether each column has a label that is a number with a fraction."""
    fractions = np.array([isinstance(label, float) and label % 1 > 0 for label in levels.vocabulary], bool)
    return np.diff(offsets_of(fractions[levels.entries])[levels.offsets]) > 0


def _settle_orders(
    table: "CategoricalTable", guesses: dict[int, Guess], declared: Mapping[int, Declared]
) -> dict[int, Variable]:
    """Keep a doubtful order if the other columns confirm it, or are inconclusive and it is likely."""
    variables = {j: own.variable for j, own in guesses.items()}
    lumpy = [j for j, variable in variables.items() if variable == LUMPY]
    if sum(variable.kind is Kind.NUMERIC for variable in variables.values()) > len(lumpy):
        variables |= dict.fromkeys(lumpy, MEASURED)
    n_sharing = Counter(variable.scale for variable in variables.values())
    doubted = [j for j, own in guesses.items() if own.in_doubt]
    lone = [j for j in doubted if guesses[j].needs_company and n_sharing[variables[j].scale] < 3]
    variables |= {j: LABELS if declared.get(j, _OPEN).order else CODES for j in lone}
    doubted = [j for j in doubted if j not in lone]
    if not doubted:
        return variables
    verdicts = follows_order(_numbered(table, {j: variables[j].scale for j in doubted}), doubted)
    for j, verdict in zip(doubted, verdicts.tolist(), strict=True):
        what = variables[j].why if variables[j].kind is Kind.ORDINAL else "whole numbers"
        if verdict > 0:
            variables[j] = variables[j]._replace(why=f"{what}, and the other columns follow their order")
        elif verdict < 0:
            variables[j] = Variable(why=f"{what}, but the other columns do not follow their order")
        elif not guesses[j].likely:
            variables[j] = Variable(why=f"{what}, and nothing shows that they have an order")
        elif variables[j].kind is Kind.ORDINAL:
            variables[j] = variables[j]._replace(why=f"{what} that look like the steps of a scale")
    return variables


def _numbered(table: "CategoricalTable", scales: Mapping[int, tuple[str, ...]]) -> "CategoricalTable":
    """The table with the steps of these columns as numbers in order, and their other levels missing."""
    new_codes = np.arange(table.levels.offsets[-1]) - np.repeat(
        table.levels.offsets[:-1], table.levels.counts
    )
    labels = list(table.levels)
    for j, scale in scales.items():
        if scale:
            places = {step: place for place, step in enumerate(scale)}
            own = slice(table.levels.offsets[j], table.levels.offsets[j + 1])
            new_codes[own] = [places.get(label_text(label), MISSING) for label in labels[j]]
            values = tuple(map(label_number, scale))
            labels[j] = tuple(range(len(scale))) if np.isnan(values).any() else values
    codes = np.empty_like(table.codes)
    kernels.recode(table.codes, table.levels.offsets, new_codes.astype(np.int32), codes)
    numbered = copy(table)
    numbered.codes, numbered.levels = codes, Levels.per_column(labels)
    if table.weights is not None and table.weights_are == "survey":
        numbered.weights = (table.weights > 0).astype(np.float64)
    return numbered


def _exported_boxes(table: "CategoricalTable", declared: Mapping[int, Declared]) -> dict[int, Variable]:
    """Columns of 0 and 1 that a survey tool has named as the boxes of one question."""
    two_valued = {
        j: (table.columns[j], [label_text(label) for label in table.levels[j]])
        for j in np.flatnonzero(table.levels.counts <= 2).tolist()
        if table.named and declared.get(j, _OPEN).kind is None
    }
    return {
        j: Variable(Kind.MULTI, block=block, mark=mark, why="a tick box")
        for j, (block, mark) in exported_boxes(two_valued).items()
    }


def _presence(table: "CategoricalTable", counts: FloatArray, undeclared: BoolArray) -> dict[str, IntArray]:
    """The presence columns, by the label that means present."""
    levels = table.levels
    few = np.flatnonzero(undeclared & (levels.counts > 0) & (levels.counts <= 2))
    if not is_presence(len(few), 0.0):
        return {}
    ends = np.stack([levels.offsets[few], levels.offsets[few + 1] - 1])  # a column's one or two levels
    entries, positions = np.unique(levels.entries[ends], return_inverse=True)
    spelled = [label_text(levels.vocabulary[entry]) for entry in entries.tolist()]
    texts, numbers = np.unique(np.array(spelled, object), return_inverse=True)
    low, high = numbers[positions].reshape(ends.shape)
    pairs, pair_of = np.unique(low * len(texts) + high, return_inverse=True)
    marks = [yes_label(list({*texts[list(divmod(pair, len(texts)))]})) for pair in pairs.tolist()]
    mark_of = np.array(marks, object)[pair_of]
    binary = np.array([mark is not None for mark in marks])[pair_of]
    cells = np.where([binary, binary & (low != high)], counts[ends], 0.0)
    had = np.where(texts[np.stack([low, high])] == mark_of, cells, 0.0)
    varying = (cells > 0).all(axis=0)
    # Among counts or allele doses, the columns that happen to stop at 1 are no different from the rest.
    longer = np.flatnonzero((levels.counts > 2) & (levels.counts <= FEW))
    seconds = levels.entries[levels.offsets[longer[:WIDE]] + 1].tolist()
    firsts = levels.entries[levels.offsets[longer[:WIDE]]].tolist()
    n_counting = sum(
        (label_text(levels.vocabulary[a]), label_text(levels.vocabulary[b])) == ("0", "1")
        for a, b in zip(firsts, seconds, strict=True)
    )
    if n_counting >= min(WIDE / 2, max(10, varying.sum() / 5)) or not varying.any():
        return {}
    if not is_presence(int(varying.sum()), had[:, varying].sum() / cells[:, varying].sum()):
        return {}
    return {mark: few[mark_of == mark] for mark in sorted(set(filter(None, marks)))}
