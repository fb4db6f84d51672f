"""The quick splitter gives the general one's cells, or leaves the text to it."""

import numpy as np
import pytest

from catclust.readers.tables import delimited, plain

_REGULAR = ["", "a", " a ", "é", '""', '"a"', '"a,b;\tc"', '"say ""no"""', '""""', '"a\\"', "\\", "\t"]
_REGULAR += ["x" * size + end for size in (6, 7, 8, 14, 15, 16, 23, 24, 70) for end in "yz"]
_IRREGULAR = ['"', '5" disk', '"Big" dog', ' "a"', '"a" ', '"a\nb"', '"a\\"b"']


def lines_of(cells, separator, rng):
    rows = [
        rng.choice(cells, rng.integers(1, 6) if separator != "\0" else 1) for _ in range(rng.integers(1, 40))
    ]
    return "".join(separator.join(row) + "\n" for row in rows).encode()


def assert_as_general(found, text, separator):
    general = delimited._split(text, separator)
    assert (general.n_bytes, general.n_lines) == (len(text), len(found[1]))
    assert found[1].tolist() == general.lengths.tolist()
    assert [cell.strip() for cell in found[0].to_pylist()] == [c.strip() for c in general.texts.to_pylist()]


@pytest.mark.parametrize("separator", ",;\t\0")
def test_regular_text_is_split_alike(separator, monkeypatch):
    monkeypatch.setattr(plain, "_FIRST_ROOM", 2)
    rng = np.random.default_rng(0)
    for _ in range(40):
        text = lines_of(_REGULAR, separator, rng)
        assert_as_general(plain.plain_rows(text, separator), text, separator)


@pytest.mark.parametrize("cell", _IRREGULAR)
def test_irregular_quotes_are_left_alone(cell):
    for n_times in (1, 2):
        assert plain.plain_rows(("a,b\n" + f"{cell},c\n" * n_times).encode(), ",") is None


def test_any_text_is_split_alike_or_left_alone():
    rng, n_split = np.random.default_rng(0), 0
    for _ in range(3000):
        text = bytes(rng.choice(list(b'"",,a \\\n'), rng.integers(9)).tolist()) + b"\n"
        if found := plain.plain_rows(text, ","):
            assert_as_general(found, text, ",")
            n_split += b'"' in text
    assert n_split > 50
