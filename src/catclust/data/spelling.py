"""When two spellings are one label."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u00ad\u200e\u200f"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(128) if chr(code).isalnum() or chr(code) in ".-"}
_CLEANING = _INVISIBLE | _FULL_WIDTH
_TYPOGRAPHY = str.maketrans("‘’“”–—−", "''\"\"---")
_EXCEL_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from turning 007 into 7
# A leading zero makes a code, and so does "1E5"; software writes "1e+05".
_DECIMAL = re.compile(r"([-+]?)(0|[1-9][0-9]*|(?=\.[0-9]))(?:\.([0-9]+))?")
_SCIENTIFIC = re.compile(r"-?[0-9](\.[0-9]+)?[eE][-+][0-9]{1,2}")

_GENOTYPE = re.compile(r"(?:([a-z])[/|]?\1[ ;]?)+")  # aa, a/a, aabb
_LETTER_ANSWERS = (set("ynu"), set("mfoxud"), set("tf"), set("jn"), set("sn"), set("lr"))
_WORDS = {"yes", "no", "true", "male", "none", "low", "high", "ok", "ja", "nein", "oui", "non", "si"}


def tidy(text: str) -> str:
    """Text without stray or invisible spaces, on one line, with composed accents and narrow letters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_CLEANING)
    if wrapped := _EXCEL_TEXT.fullmatch(text):
        text = wrapped[1]
    return " ".join(text.split())


def plain_number(text: str) -> str:
    """The shortest spelling of a decimal number; other text comes back as it is.

    >>> [plain_number(text) for text in ("1.0", "2.50", "1e+05", "-0.0", "007", "1E5")]
    ['1', '2.5', '100000', '0', '007', '1E5']
    """
    if _SCIENTIFIC.fullmatch(text):
        text = f"{Decimal(text):f}"
    if not (number := _DECIMAL.fullmatch(text)):
        return text
    digits = f"{number[2] or 0}.{(number[3] or '').rstrip('0')}".rstrip(".")
    return f"-{digits}" if number[1] == "-" and digits != "0" else digits


def spelling_key(text: str, caseless: bool) -> str:
    """What all spellings of one tidy label have in common."""
    key = plain_number(text if text.isascii() else text.translate(_TYPOGRAPHY))
    if key.endswith(".") and key[-3:-1].isalpha():  # "No." but not "1." or a lone "."
        key = key[:-1]
    return key.casefold() if caseless else key


def case_has_meaning(labels: Iterable[str]) -> bool:
    """Whether a column's labels are genotypes or symbols, in which "Aa" is not "AA".

    >>> [case_has_meaning(text.split()) for text in ("AA Aa aa", "A a", "Yes YES no", "Y y N", "mM mm")]
    [True, True, False, False, True]
    """
    spellings: dict[str, list[str]] = defaultdict(list)
    for label in labels:
        if label.lower() != label.upper():
            spellings[label.casefold()].append(label)
    if not spellings or "iii" in spellings:  # Roman numerals, not genotypes
        return False
    if all(len(folded) == 1 for folded in spellings):
        return len(spellings) == 1 or not any(spellings.keys() <= answers for answers in _LETTER_ANSWERS)
    genotypes = [folded for folded in spellings if _GENOTYPE.fullmatch(folded)]
    if 2 * len(genotypes) >= len(spellings) or any(len(spellings[folded]) > 1 for folded in genotypes):
        return True
    # Nobody types "aB" for "ab" by accident.
    return any(
        len(folded) <= 4 and folded not in _WORDS and label not in (folded, label.upper(), label.title())
        for folded, alike in spellings.items()
        if len(alike) > 1
        for label in alike
    )
