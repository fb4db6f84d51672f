"""From a sheet of text to a table: each column is kept, binned, set aside or left out, and says why."""

from collections import Counter

import numpy as np

from catclust.data.binning import quantile_bins
from catclust.data.options import ReadOptions
from catclust.data.reading import Decisions
from catclust.data.screening.cells import Sheet
from catclust.data.screening.draft import Draft
from catclust.data.screening.kinds import FEW, Kind, kind_of, name_words, names_quantity, names_rows
from catclust.data.screening.ticks import tick_boxes
from catclust.data.table import CategoricalTable
from catclust.runtime.arrays import FloatArray
from catclust.runtime.errors import CatclustError
from catclust.runtime.phrases import listed
from catclust.runtime.progress import note

_MISSING_CODES = {-9999.0, -999.0, -99.0, -9.0, -1.0, 99.0, 999.0, 9999.0, 99999.0}
_LEFT_OUT = {
    Kind.IDENTIFIER: "nearly every row has its own value",
    Kind.DATE: "dates or times",
    Kind.TEXT: "free text",
    Kind.CONSTANT: "only one value",
    Kind.EMPTY: "no values",
}


def screen(sheet: Sheet, options: ReadOptions, decisions: Decisions) -> CategoricalTable:
    """The table of a sheet's categorical columns. ``options.truth`` is used if it names a column."""
    draft = Draft(sheet, options, decisions)
    draft.take_weights_and_truth()
    categorical = draft.finder.many(options.categorical, "--categorical")
    numeric = draft.finder.many(options.numeric, "--numeric")
    chosen = draft.finder.many(options.columns or (), "--columns")
    if both := categorical & numeric:
        raise CatclustError(f"Column {draft.names[min(both)]!r} cannot be both --categorical and --numeric.")
    wanted = categorical | numeric | chosen

    kinds = _judge(draft, draft.free - categorical - numeric)
    kinds |= dict.fromkeys(categorical, Kind.LABELS) | dict.fromkeys(numeric, Kind.QUANTITY)
    _take_id(draft, kinds, draft.free - wanted)
    _take_unwanted(draft, wanted)
    kinds = {j: kinds[j] for j in sorted(draft.free)}
    kinds |= dict.fromkeys(_find_tick_boxes(draft, kinds), Kind.LABELS)
    # Rows that are all alike are one group, not an error.
    all_alike = all(kind in _LEFT_OUT for kind in kinds.values())
    for j, kind in kinds.items():
        if kind is Kind.QUANTITY:
            _bin(draft, j)
        elif kind not in _LEFT_OUT or j in chosen or (all_alike and kind is Kind.CONSTANT):
            _label(draft, j, kind, j in wanted)
        elif sheet.names[j] or kind is not Kind.EMPTY:
            draft.take_out(j, "left out", f"{_LEFT_OUT[kind]}; --categorical keeps it")
    if not draft.columns:
        raise _nothing_left(decisions, set(kinds.values()) == {Kind.EMPTY})
    return draft.table()


def _judge(draft: Draft, columns: set[int]) -> dict[int, Kind]:
    kinds = {j: _kind(draft, j) for j in sorted(columns)}
    # Loci come by the dozen, and one with many alleles may look like a quantity when seen alone.
    found = Counter(kinds.values())
    if found[Kind.CODES] >= max(4, found[Kind.QUANTITY] / 2):
        for j, kind in kinds.items():
            if kind is Kind.QUANTITY and not names_quantity(draft.names[j]):
                fractions = (draft.reader.numbers(draft.values(j)) % 1 > 0).any()
                kinds[j] = kind if fractions else Kind.CODES
    return kinds


def _kind(draft: Draft, j: int) -> Kind:
    sheet, values, vocabulary = draft.sheet, draft.values(j), draft.reader.vocabulary
    n_distinct = np.count_nonzero(values.present)
    if sheet.alleles or (n_distinct > 1 and j in sheet.categorical):
        return Kind.LABELS
    if (
        1 < n_distinct <= FEW
        and len(draft.reader.labels(draft.names[j], values, draft.options.case).labels) == 1
    ):
        return Kind.CONSTANT
    # Nearly all columns of a wide table: a few short labels, often repeated.
    if 1 < n_distinct <= FEW < draft.n_rows / 4 and vocabulary.lengths[values.entries].max() < 4:
        return Kind.LABELS
    first = j == 0 or (j == 1 and sheet.id == 0 and not names_rows(sheet.names[0]))
    return kind_of(draft.names[j], values, draft.reader.numbers(values), vocabulary, first)


def _take_id(draft: Draft, kinds: dict[int, Kind], candidates: set[int]) -> None:
    """Name the rows by --id, the format's own names, a column called id, or the likeliest identifier."""
    if draft.options.id is not None:
        draft.id = draft.finder.one(draft.options.id, "--id")
        draft.take_out(draft.id, "id", "names the rows")
    own = draft.sheet.id if draft.sheet.id in candidates & draft.free else None
    if draft.id is None:
        counter = own is not None and not draft.sheet.alleles and _counts_rows(draft, own)
        others = candidates - {own}
        choices = [None if counter else own, draft.column_called_id(others)]
        choices += [_likeliest_identifier(draft, kinds, others), own]
        draft.id = next((j for j in choices if j is not None), None)
        if draft.id is not None:
            draft.take_out(draft.id, "id", "names the rows; --id chooses another")
    if own is not None and own != draft.id:
        draft.take_out(own, "left out", "row names or numbers; --categorical keeps it")


def _counts_rows(draft: Draft, j: int) -> bool:
    """Whether column j is the numbers of a data frame's rows, which any real name should go before."""
    numbers = all(map(str.isdecimal, draft.reader.vocabulary.lookup(draft.values(j).entries[:1000])))
    return numbers and not draft.options.transpose and not names_rows(draft.names[j])


def _likeliest_identifier(draft: Draft, kinds: dict[int, Kind], candidates: set[int]) -> int | None:
    """Of the identifiers that nearly every row has, one called "... id", or else first or called a name."""
    identifiers = [j for j in sorted(candidates) if kinds[j] is Kind.IDENTIFIER]
    found = [j for j in identifiers if draft.values(j).n_empty <= draft.n_rows / 10]
    called_id = [j for j in found if "id" in name_words(draft.names[j]).split()]
    likely = [j for j in found if j == min(candidates) or names_rows(draft.names[j])]
    return next(iter(called_id or likely), None) if len(draft.free) > 1 else None


def _take_unwanted(draft: Draft, wanted: set[int]) -> None:
    for j in sorted(draft.finder.many(draft.options.ignore, "--ignore") & draft.free):
        draft.take_out(j, "ignored", "named in --ignore")
    for j in sorted(draft.free - wanted):
        if draft.options.columns is not None:
            draft.take_out(j, "ignored", "not named in --columns")
        elif j in draft.sheet.left_out:
            draft.take_out(j, "left out", f"{draft.sheet.left_out[j]}; --categorical keeps it")


def _find_tick_boxes(draft: Draft, kinds: dict[int, Kind]) -> list[int]:
    only_labels = {}
    for j in (j for j, kind in kinds.items() if kind is Kind.CONSTANT):
        values = draft.values(j)
        if values.n_empty >= draft.n_rows / 20:
            only_labels[j] = draft.reader.vocabulary.lookup(values.entries[values.present])[0]
    draft.tick_boxes = tick_boxes(draft.names, only_labels)
    for j in draft.tick_boxes:
        reason = "an empty cell is read as not ticked; --categorical keeps it missing"
        draft.decisions.add(draft.names[j], "tick box", reason)
    return draft.tick_boxes


def _label(draft: Draft, j: int, kind: Kind, wanted: bool) -> None:
    name, add = draft.names[j], draft.decisions.add
    labels = draft.add_labels(j, draft.options.case)
    if kind is Kind.CODES:
        add(name, "kept", "many values that seem to be codes, kept as labels; --numeric bins numbers")
    if labels.merged:
        add(name, "merged", "spellings of one answer; --case keep tells capitals apart", labels.merged)
    if labels.kept_apart:
        add(name, "case kept", "capitals seem to carry meaning; --case merge overrules", labels.kept_apart)
    if name.casefold() in ("class", "label") and not wanted:
        add(name, "kept", f"clustered on like any other; if it holds known labels, pass --truth {name}")
        note(f"Column {name!r} is clustered on. If it holds known labels, pass --truth {name}.")


def _bin(draft: Draft, j: int) -> None:
    name, add = draft.names[j], draft.decisions.add
    numbers, words = draft.numbers_and_words(j)
    if np.isnan(numbers).all():
        example = f", but text such as {words[0]!r}" if words else ""
        raise CatclustError(f"--numeric: column {name!r} holds no numbers{example}. Leave the option out.")
    bins = quantile_bins(numbers, draft.options.bins, draft.weights)
    draft.add_bins(j, numbers, bins)
    reason = "continuous, so cut at its quantiles; --bins sets how many, --categorical keeps the values"
    add(name, "binned", reason, ", ".join(bins.labels))
    if (code := _missing_code(numbers)) is not None:
        reason = f"{code:g} in column {name!r} was binned as a number"
        draft.decisions.warn("ambiguous", f"{reason}; if it means missing, pass --missing={code:g}")
    if words:
        draft.not_numbers.update(words)
        reason = "text among numbers is read as missing; --categorical keeps all values as labels"
        add(name, "missing", reason, listed(words))


def _missing_code(numbers: FloatArray) -> float | None:
    """A value such as -99 or 999 that lies far from all others, as a code for "no answer" does."""
    low, high = float(np.nanmin(numbers)), float(np.nanmax(numbers))
    for code in {low, high} & _MISSING_CODES:
        others = numbers[(numbers != code) & ~np.isnan(numbers)]
        if len(others) and (code < 0 <= others.min() or np.abs(others - code).min() > np.ptp(others)):
            return code
    return None


def _nothing_left(decisions: Decisions, all_missing: bool) -> CatclustError:
    if all_missing:
        return CatclustError(
            "Every cell to cluster on is empty or read as missing. If values such as NA or ? are answers, "
            "list those that do mean missing with --missing, or pass --missing '' for none."
        )
    about_columns = [d for d in decisions if d.column is not None]
    causes = "; ".join(f"{d.column!r}: {d.reason.partition(';')[0]}" for d in about_columns[:5])
    return CatclustError(
        f"No column is left to cluster on ({causes}{'; ...' if about_columns[5:] else ''}). "
        "--categorical keeps a column; if the columns were not told apart, pass --separator."
    )
