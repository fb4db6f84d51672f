"""Text in any encoding and with any line ends, as UTF-8 with line feeds."""

import codecs
import re
from collections.abc import Iterator

import numpy as np

from catclust.data.limits import MAX_LINE_BYTES
from catclust.data.reading import Decisions
from catclust.readers.source import Source, joined
from catclust.runtime.errors import CatclustError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# What Windows and Excel for Mac save as; on a tie the earlier wins.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "mac_roman", "cp1254", "cp1253", "cp1257", "cp1255", "cp1256"),
    *("cp932", "gb18030", "cp950", "cp949", "cp874", "cp850"),
)
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_LETTERS = {"cp1252": _WESTERN, "cp1250": "áăâąäćçčďđéęěíîĺľłńňóôőöŕřśşšţťúůűüýźżž", "mac_roman": _WESTERN}
_SIGNS = "€£°µ±²³§©®™×½ºª«»¿¡‘’“”„–—…•´\xa0"


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2], head[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(zeros) > 1 and zeros.count(0) > len(zeros) / 4 and others.count(0) <= len(others) / 50:
            return encoding
    return None


def opening_text(source: Source) -> str:
    """The start of a text file, decoded well enough to tell its format."""
    head = source.head[: 1 << 16]
    return head.decode(marked_encoding(head) or "utf-8", errors="replace").lstrip("\ufeff")


def choose_encoding(source: Source, given: str | None, decisions: Decisions, usual: str | None = None) -> str:
    """The encoding that the file marks, or else `given`, UTF-8, `usual` or the likeliest code page."""
    if given is not None:
        try:
            b"a".decode(given, errors="ignore")
        except (LookupError, ValueError):
            raise CatclustError(f"--encoding: {given!r} is not known. Try utf-8, utf-16 or cp1252.") from None
    if encoding := marked_encoding(source.head) or given:
        return encoding
    sample = _sample_unless_utf8(source)
    if sample is None:
        return "utf-8"
    encoding = usual or _likeliest_code_page(sample)
    word = re.search(r"\w*[^\x00-\x7f]\w*", sample.decode(encoding, errors="replace"))
    example = f", which gives {word[0][:30]!r}" if word else ""
    decisions.add(None, "encoding", f"not UTF-8, so read as {encoding}{example}; --encoding sets another")
    return encoding


def utf8_blocks(source: Source, encoding: str) -> Iterator[bytes]:
    """The text in blocks of whole lines, each line ending in one line feed."""
    decoder = codecs.getincrementaldecoder(encoding)()
    plain = codecs.lookup(encoding).name == "utf-8"
    pending: list[bytes] = []  # the unfinished last line
    n_lines = 0
    for block in source.blocks():
        if not (plain and block.isascii() and not decoder.getstate()[0]):
            block = _decoded(decoder, block, encoding, n_lines).replace("\ufeff", "").encode()
        if (zero := block.find(0)) >= 0:
            line = n_lines + block.count(b"\n", 0, zero) + 1
            raise CatclustError(
                f"Line {line:,} holds a zero byte, so this is a binary or damaged file, not text. "
                "Save it as CSV, or pass --encoding if it is text."
            )
        # A carriage return at the very end may be half of a line end.
        end = block.rfind(b"\n") + 1
        end += block[end:].rstrip(b"\r").rfind(b"\r") + 1
        if end:
            lines = _with_line_feeds(b"".join([*pending, memoryview(block)[:end]]))
            n_lines += count_byte(lines, "\n")
            pending = []
            yield lines
        pending.append(block[end:])
        if sum(map(len, pending)) > MAX_LINE_BYTES:
            raise CatclustError(
                f"Line {n_lines + 1:,} is longer than {MAX_LINE_BYTES / 1e6:g} MB, which is the limit."
            )
    _decoded(decoder, b"", encoding, n_lines)
    if last := b"".join(pending).rstrip(b"\x1a"):  # DOS ends a file with Ctrl-Z
        yield _with_line_feeds(last + b"\n")


def text_lines(source: Source, encoding: str) -> Iterator[tuple[int, bytes]]:
    """Each line's number, from 1, and its UTF-8 text without the line end."""
    return enumerate((line for block in utf8_blocks(source, encoding) for line in block.splitlines()), 1)


def whole_text(source: Source, encoding: str, bytes_per_byte: int) -> str:
    """All the text at once, if memory can hold `bytes_per_byte` times its size for the work on it."""
    return joined(utf8_blocks(source, encoding), bytes_per_byte).decode()


def count_byte(text: bytes, character: str) -> int:
    """How often an ASCII character occurs; several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord(character)))


def _with_line_feeds(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    # Python's csv module on Windows, given a file in text mode, doubles the carriage return.
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _decoded(decoder: codecs.IncrementalDecoder, block: bytes, encoding: str, n_lines: int) -> str:
    try:
        return decoder.decode(block, final=not block)
    except UnicodeError as error:
        line = n_lines + block.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise CatclustError(
            f"Line {line:,} is not valid {encoding} text. The file may be truncated or mix encodings; "
            "pass --encoding, or save it again as UTF-8."
        ) from None


def _sample_unless_utf8(source: Source) -> bytes | None:
    """Distinct cells with other than ASCII in them, from where the file stops being UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    seen_utf8 = False
    for block in source.blocks():
        if block.isascii() and not decoder.getstate()[0]:
            continue
        try:
            decoder.decode(block)
            seen_utf8 = True
        except UnicodeDecodeError:
            fields = [field for field in re.findall(rb"[^,;\t\r\n]+", block) if not field.isascii()]
            n_valid = sum("\ufffd" not in field.decode(errors="replace") for field in fields[:1000])
            if b"\0" in block or seen_utf8 or n_valid >= len(fields[:1000]) / 2:
                return None  # binary, or UTF-8 with a flaw: reading it will name the line
            return b"\n".join(list(dict.fromkeys(fields))[:2000])
    return None


def _likeliest_code_page(sample: bytes) -> str:
    """A Latin code page that gives ordinary words, since a statistical guess is poor on a few of them."""
    for encoding, letters in _LETTERS.items():
        text, capitals = sample.decode(encoding, errors="replace"), letters.replace("ß", "").upper()
        odd = (
            f"[^\x00-\x7f{letters}{capitals}{_SIGNS}]",
            f"[a-z][{capitals}]|[A-Za-z][€£±³…„“]+[a-z]",
            rf"(?<!\w)[{letters}{capitals}]{{3,}}(?!\w)",  # another script
        )
        if not re.search("|".join(odd), text):
            return encoding
    from charset_normalizer import from_bytes

    guesses = from_bytes(sample, cp_isolation=list(_CODE_PAGES), threshold=0.5)
    best = guesses.best()
    if best is None:
        return "latin-1" if "\ufffd" in sample.decode("cp1252", errors="replace") else "cp1252"
    tied = {name for guess in guesses if not best < guess for name in guess.could_be_from_charset}
    return next((name for name in _CODE_PAGES if name in tied), best.encoding)
