"""Decode the bytes of a text file, detecting the encoding where it is not declared."""

import codecs
import re
from typing import Final

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.formats.code_pages import detect_code_page

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What counts as prose, by judgement: words in a line, the share of text in such lines, the share of lines of fields.
_MIN_SENTENCE_WORDS: Final = 6
_MIN_PROSE_SHARE: Final = 0.4
_MAX_DELIMITED_SHARE: Final = 0.1
_SAMPLE_BYTES: Final = 64 * 1024


def decode_text(content: bytes, declared: str | None = None) -> tuple[str, str]:
    """The text, with every line ending in a line feed, and the name of its encoding.

    A byte-order mark wins, then the `declared` encoding, then UTF-8 if it fits; a legacy code page is guessed last.
    """
    encoding = marked_encoding(content) or declared or _guess_encoding(content)
    try:
        text = content.decode(encoding)
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeDecodeError):
            raise InputError(f"the encoding {encoding!r} is unknown. Use a name such as utf-8 or cp1252.") from None
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not valid {encoding}: the file is damaged, or in another encoding. "
            "Save it as UTF-8, or name its encoding with --set encoding=cp1252."
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a zero byte: the file is damaged, or is not text. Save it again as CSV.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs close a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a"), encoding


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be"
    return None


def is_prose(content: bytes) -> bool:
    """Whether a file is mostly sentences, with almost no lines of fields."""
    sample = content[:_SAMPLE_BYTES].decode("latin-1")
    if sample.lstrip().startswith("{") or re.search(r"(?m)^(?:STUB|HEADING|MATRIX) *=", sample):
        return False
    lines = [line[:2000] for line in sample.splitlines()]
    wordy = [len(re.findall(r"[^\W\d]{2,20} ", line)) >= _MIN_SENTENCE_WORDS for line in lines]
    delimited = [bool(re.search(r'[;\t]"?[\d:.]|,"?\d[\d.]*"?(?:,|$)|^\d+[,;\t]', line)) for line in lines]
    sentences = sum(
        len(line) for line, words, fields in zip(lines, wordy, delimited, strict=True) if words and not fields
    )
    return sentences > _MIN_PROSE_SHARE * len(sample) and sum(delimited) < _MAX_DELIMITED_SHARE * len(lines)


def _guess_encoding(content: bytes) -> str:
    if content.isascii():
        return "utf-8"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # A few invalid bytes in UTF-8 are reported as damage: another encoding would corrupt every accent.
        text = content[:_SAMPLE_BYTES].decode("utf-8", "replace")
        invalid = text.count("\ufffd")
        accents = len(text) - len(text.encode("ascii", "ignore")) - invalid
        return "utf-8" if accents > 2 * invalid else detect_code_page(content)
    return "utf-8"
