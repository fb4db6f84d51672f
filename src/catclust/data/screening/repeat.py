"""Reading a new sheet the way a model's own was read. The new values decide nothing."""

from dataclasses import replace

from catclust.data.options import ReadOptions
from catclust.data.reading import Decisions
from catclust.data.schema import Schema, absent_columns
from catclust.data.screening.cells import Sheet
from catclust.data.screening.draft import Draft
from catclust.data.screening.values import DEFAULT_MISSING
from catclust.data.table import CategoricalTable
from catclust.runtime.errors import CatclustError


def screen_like(sheet: Sheet, options: ReadOptions, decisions: Decisions, fitted: Schema) -> CategoricalTable:
    """The columns that a model was fitted on, under their fitted names and in their fitted order."""
    if options.missing is None and not fitted.options:
        # Fitted in memory, where "NA" may be a label like any other.
        labels = {label for label in fitted.levels.vocabulary if isinstance(label, str)}
        options = replace(options, missing=tuple(token for token in DEFAULT_MISSING if token not in labels))
    if sheet.separator == fitted.options.get("separator"):
        sheet = replace(sheet, decimal=fitted.options.get("decimal"))
    draft = Draft(sheet, options, decisions)
    draft.take_weights_and_truth()
    sources = _by_name(draft, fitted) if fitted.named else _by_position(draft, fitted)
    boxes, allowed = set(fitted.options.get("tick_boxes", ())), set(fitted.options.get("not_numbers", ()))
    for j, name in zip(sources, fitted.columns, strict=True):
        draft.names[j] = name
        if name in fitted.bins:
            numbers, words = draft.numbers_and_words(j)
            if strange := [word for word in words if word not in allowed]:
                raise CatclustError(
                    f"Column {name!r} was fitted as numbers but now holds {strange[0]!r}. "
                    "Correct the value, or list it in --missing."
                )
            draft.add_bins(j, numbers, fitted.bins[name])
        else:
            draft.add_labels(j, "merge" if name in fitted.caseless else "keep")
        if name in boxes:
            draft.tick_boxes.append(j)
    return draft.table()


def _by_name(draft: Draft, fitted: Schema) -> list[int]:
    names = set(fitted.columns)
    found = {name: draft.finder.get(name) for name in fitted.columns}
    # A column called "a" is not also the fitted "A".
    sources = {
        name: j
        for name, j in found.items()
        if j is not None and (draft.names[j] == name or draft.names[j] not in names)
    }
    if absent := [name for name in fitted.columns if name not in sources]:
        raise absent_columns(absent, set(draft.names) - names)
    _find_id(draft, draft.free - set(sources.values()), fitted.options.get("id"))
    return list(sources.values())


def _by_position(draft: Draft, fitted: Schema) -> list[int]:
    if draft.options.id is not None or len(draft.free) > len(fitted.columns):
        _find_id(draft, draft.free, None)
    sources = sorted(draft.free - {draft.id} - draft.finder.many(draft.options.ignore, "--ignore"))
    if len(sources) != len(fitted.columns):
        raise CatclustError(
            f"The file has {len(sources):,} columns, but the model was fitted on {len(fitted.columns):,} "
            "without names, which are matched by position. Name a column of row names with --id."
        )
    return sources


def _find_id(draft: Draft, free: set[int], fitted_id: str | None) -> None:
    if draft.options.id is not None:
        draft.id = draft.finder.one(draft.options.id, "--id")
    else:
        choices = [draft.finder.get(fitted_id or ""), draft.column_called_id(free), draft.sheet.id]
        draft.id = next((j for j in choices if j in free), None)
