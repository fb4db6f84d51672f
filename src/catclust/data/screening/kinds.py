"""The rules that tell categories from quantities, identifiers, dates and free text."""

import re
from enum import IntEnum, auto

import numpy as np

from catclust.data.screening.values import Values, Vocabulary
from catclust.runtime.arrays import FloatArray, IntArray

FEW = 12
"""So many distinct values are categories whatever they look like: a 0 to 10 scale, or the months."""


class Kind(IntEnum):
    """What a column holds."""

    LABELS = auto()
    CODES = auto()  # many numbers that are labels
    QUANTITY = auto()
    IDENTIFIER = auto()
    DATE = auto()
    TEXT = auto()
    CONSTANT = auto()
    EMPTY = auto()


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


_ALWAYS_LABELS = _words(
    r"zip|zipcode|post ?code|postal|postleitzahl|plz|postnummer|pin ?code|cep|"
    "alleles?|locus|loci|hla|mlst|st|fips"
)
_CODE = _words(
    "codes?|id|type|category|class|group|cluster|site|school|store|"
    "branch|ward|batch|plate|icd|isco|naics|sic|occupation|phone|telephone|n[or]$"
)
_PLACE = _words(r"(?:region|district|county|state|country|province|municipality)(?! (?:anxiety|anger))")
_REPEAT_LOCUS = re.compile(
    r"(?i)(?:D(?:\d\d?|[XY])S\d+[ab]?|TH01|TPOX|CSF1PO|FGA|vWA|SE33|Penta.?[DE])(?![a-z\d])"
)
_QUANTITY = _words(
    "age|income|salary|wage|price|cost|amount|revenue|spend|spent|sales|balance|weight|height|length|size|"
    "score|total|count|years?|months|days|hours|minutes|seconds|duration|distance|population|percent|rate|"
    r"\w*educ|education|schooling|number of|no of"
)
_ROW_NAME = _words(
    "id|iid|uuid|name|names|sample|respondent|participant|subject|patient|isolate|strain|accession|record|"
    "case|row|index|key|no|nr|e ?mail|ip address|phone|telephone"
)
_REMARKS = _words("comments?|remarks?|notes?|feedback|specify")
_TIME = _words("date|time|timestamp|datetime|created|submitted")


def name_words(name: str) -> str:
    """A column's name as lower-case words: "ZipCode_2" gives "zip code 2"."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).casefold()


def names_rows(name: str) -> bool:
    """Whether a column's name is one that people give to row names."""
    words = name_words(name)
    return name == "#" or (len(words.split()) <= 3 and bool(_ROW_NAME.search(words)))


def names_quantity(name: str) -> bool:
    """Whether a column's name says that it is counted or measured."""
    return bool(_QUANTITY.search(name_words(name)))


def _names_labels(words: str) -> bool:
    """Whether a name is that of postcodes or alleles; "1st" and "zip population" are not."""
    short = len(words.split()) <= 4 and not re.search(r"\d st\b", words)
    return bool(short and _ALWAYS_LABELS.search(words) and (not _QUANTITY.search(words) or "allele" in words))


def kind_of(name: str, values: Values, numbers: FloatArray, vocabulary: Vocabulary, first: bool) -> Kind:
    """Judge a column. `numbers` is the value of each of its entries, NaN where it spells none."""
    entries, counts = values.entries[values.present], values.counts[values.present]
    numbers, n_present = numbers[values.present], int(counts.sum())
    if len(entries) < 2:
        return Kind.CONSTANT if len(entries) else Kind.EMPTY
    words = name_words(name)
    whole = _whole(numbers) or (vocabulary.with_comma[entries] % 1 == 0).all()
    if (_names_labels(words) and whole) or _REPEAT_LOCUS.match(name):  # 9.3 repeats is an allele
        return Kind.CODES if len(entries) > FEW else Kind.LABELS
    if counts[vocabulary.dates[entries]].sum() >= 0.8 * n_present and not _are_pairs(
        words, entries, vocabulary
    ):
        return Kind.DATE
    named_as_id = names_rows(name) and not names_quantity(name)
    if named_as_id and len(entries) == len(values.cells) and _whole(numbers):
        return Kind.IDENTIFIER
    spelled = ~np.isnan(numbers)
    # Ages with a few "unknown" among them are still ages.
    if spelled.all() or (spelled.sum() > FEW and counts[spelled].sum() >= 0.8 * n_present):
        padded = bool(vocabulary.zero_padded[entries].any())
        return _kind_of_numbers(words, numbers[spelled], counts[spelled], padded, first)
    if spelled.sum() > FEW and (~spelled).sum() <= 3:
        return _kind_of_numbers(words, numbers[spelled], counts[spelled], False, first)
    if _REMARKS.search(words) and (counts == 1).all() and vocabulary.lengths[entries].mean() >= 12:
        return Kind.TEXT
    return _kind_of_text(counts, vocabulary.lengths[entries], first and n_present == len(values.cells))


def _are_pairs(words: str, entries: IntArray, vocabulary: Vocabulary) -> bool:
    """Whether what reads as times of day may be HLA alleles, titres or slots: 02:01, 1:40."""
    if _TIME.search(words) or len(entries) > 100:
        return False
    return all(re.fullmatch(r"\d+:\d+", text) for text in vocabulary.lookup(entries))


def _kind_of_text(counts: IntArray, lengths: IntArray, first: bool) -> Kind:
    once = counts == 1
    prose = once.any() and lengths[once].mean() >= 25
    if once.all():
        unique = len(counts) > FEW or (first and len(counts) >= 5) or (prose and len(counts) >= 3)
    else:
        # Comments are mostly unique, apart from many a "no" and "none".
        unique = len(counts) > FEW and (once.sum() > counts.sum() / 2 or (prose and once.mean() >= 0.8))
    return Kind.LABELS if not unique else Kind.TEXT if prose else Kind.IDENTIFIER


def _kind_of_numbers(words: str, numbers: FloatArray, counts: IntArray, padded: bool, first: bool) -> Kind:
    values, positions = np.unique(numbers, return_inverse=True)
    counts = np.bincount(positions, counts)
    n_present, whole = counts.sum(), _whole(values)
    measured = bool(_QUANTITY.search(words))
    all_distinct = len(values) == n_present
    if len(values) > FEW and _TIME.search(words) and (values[0] >= 1e9 or "date" in words.split()):
        return Kind.DATE
    if whole and all_distinct and not measured and _looks_serial(numbers, values, first):
        return Kind.IDENTIFIER
    if len(values) <= FEW:
        continuous = not whole or (measured and np.ptp(values) > FEW)  # in a table too small to show it
        return Kind.QUANTITY if continuous and len(values) >= max(5, 0.8 * n_present) else Kind.LABELS
    if not whole:
        return Kind.CODES if "icd" in words.split() or words.endswith("code") else Kind.QUANTITY
    if measured:
        return Kind.QUANTITY
    coded = _PLACE.search(words) or (len(words.split()) <= 3 and _CODE.search(words))
    if padded or coded or _is_spiky(values, counts):
        return Kind.IDENTIFIER if (counts == 1).sum() > 0.9 * n_present else Kind.CODES
    return Kind.QUANTITY


def _whole(numbers: FloatArray) -> bool:
    return not (numbers % 1 > 0).any()


def _looks_serial(numbers: FloatArray, ordered: FloatArray, first: bool) -> bool:
    """Whether distinct whole numbers count the rows, or are long and all of one length."""
    if len(ordered) < (5 if first else FEW + 1):
        return False
    dense = ordered[-1] - ordered[0] < (1.25 if len(ordered) > FEW else 1) * len(ordered)
    long = len(ordered) > FEW and ordered[0] >= 1e7 and len(f"{ordered[0]:.0f}") == len(f"{ordered[-1]:.0f}")
    return bool(dense or long or (first and len(ordered) > 50 and (np.diff(numbers) > 0).all()))


def _is_spiky(values: FloatArray, counts: FloatArray) -> bool:
    """Whether many rows have a value that is far more common than the whole numbers next to it.

    A quantity is about as common as its neighbours, except at its ends and at round numbers. Codes are not.
    """
    neighbours = np.zeros(len(values))
    adjacent = np.diff(values) == 1
    neighbours[1:] += adjacent * counts[:-1]
    neighbours[:-1] += adjacent * counts[1:]
    spikes = (counts >= 3) & (counts > 2 * neighbours + 2 * np.sqrt(neighbours)) & (values % 5 != 0)
    spikes[[0, -1]] = False
    return bool(spikes.sum() >= 2 and counts[spikes].sum() > 0.25 * counts[1:-1].sum())
