"""The legacy code page of a text that is not UTF-8: the one in which its words are known."""

import re
from typing import Final

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.words.languages import known_letters
from lexisdb.pipeline.readers.words.text import normalise_text

# In a tie, the earlier one.
_LATIN: Final = ("cp1252", "cp1250", "cp1254", "cp1257", "iso8859-2", "cp850", "cp852", "mac-roman")
_OTHER_SCRIPTS: Final = (
    "cp1251",
    "cp1253",
    "iso8859-7",
    "koi8-u",
    "cp866",
    "cp932",
    "euc-jp",
    "cp949",
    "gb18030",
    "cp950",
)
# All by judgement. On a few accented letters the detector is often wrong.
_MIN_DETECTOR_CONFIDENCE: Final = 0.8
_SAMPLE_BYTES: Final = 64 * 1024
_SAMPLE_FIELDS: Final = 40
_MIN_KNOWN_BYTES: Final = 6


def detect_code_page(content: bytes) -> str:
    """Latin text falls back on Windows-1252, which garbles at most its accents. Any other script is never guessed."""
    import chardet

    sample = content[:_SAMPLE_BYTES]
    fields = list(
        dict.fromkeys(
            field[:200] for field in re.split(rb'[\r\n\t,;"]', re.sub(rb"\d+", b"1", sample)) if not field.isascii()
        )
    )
    high = b"".join(re.findall(rb"[\x80-\xff]+", sample))
    # In a Latin script, three accented letters in a row are rare.
    latin = 3 * len(b"".join(re.findall(rb"[\x80-\xff]{3,}", sample))) < len(high) or not high
    scores = {
        encoding: _known_bytes([field.decode(encoding, "ignore") for field in fields[:_SAMPLE_FIELDS]])
        for encoding in (_LATIN if latin else _OTHER_SCRIPTS)
        if _fits(content, encoding)
    }
    best = max(scores, key=scores.__getitem__, default=None)
    if best and scores[best] >= _MIN_KNOWN_BYTES:
        return best
    guess = chardet.detect(b"\n".join(line for line in sample.splitlines() if not line.isascii()))
    if guess["encoding"] and guess["confidence"] > _MIN_DETECTOR_CONFIDENCE and _fits(content, guess["encoding"]):
        return guess["encoding"]
    if not latin:
        raise InputError(
            "its text is neither UTF-8 nor Latin, and its code page is not recognised. Save it as UTF-8, or name "
            f"the encoding, as in --set encoding={guess['encoding'] or 'cp1251'}."
        )
    return "cp1252" if "cp1252" in scores else "latin-1"


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (LookupError, UnicodeDecodeError):
        return False
    return True


def _known_bytes(texts: list[str]) -> int:
    """Of the known words that are not written in ASCII, in the language that has most."""
    plain = {normalise_text(word) for text in texts for word in re.findall(r"[^\W\d]+", text) if word.isascii()}
    known = known_letters(texts).values()
    return max((sum(size for word, size in words.items() if word not in plain) for words in known), default=0)
