"""Text in the form in which it is compared: normalised, and cut into tokens."""

import contextlib
import re
import unicodedata
from functools import lru_cache
from typing import Final

DAMAGED: Final = "\ufffd"  # stands for a letter that an earlier program could not decode
_EQUIVALENTS: Final = str.maketrans(
    {"ø": "o", "æ": "ae", "ł": "l", "ð": "d", "đ": "d", "þ": "th", "\u0131": "i", "≥": ">=", "≤": "<="}
    | dict.fromkeys("_'\u2019", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212~\u301c\uff5e", "-")
)
# Chinese and Japanese have no spaces, so each character is a token. A hyphen before a letter only joins words.
_IDEOGRAPH: Final = "\u3040-\u30ff\u3400-\u9fff"
_TOKEN: Final = re.compile(
    rf"[{_IDEOGRAPH}]|(?:[^\W\d_{_IDEOGRAPH}]|{DAMAGED})+|[0-9]+|[<>]=|[<>+%‰©]|-(?![^\W\d_])|-(?=[{_IDEOGRAPH}])"
)


@lru_cache(maxsize=1 << 16)
def normalise_text(text: str) -> str:
    """Lower case, without accents, with single spaces and plain dashes."""
    if "Ã" in text:  # UTF-8 that an earlier program read as Windows-1252
        with contextlib.suppress(UnicodeError):
            text = text.encode("cp1252").decode()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_EQUIVALENTS))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(unicodedata.normalize("NFC", plain).split())


def split_joined_words(text: str) -> str:
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z]\b)", " ", text)


def tokens(text: str) -> list[str]:
    """The words, numbers and signs of a text. `AgeGroup5` has three."""
    spaced = normalise_text(split_joined_words(text))
    spaced = re.sub(r"(?<![\d.,])(10{0,2})[ .,]000(?!\d)", r"\g<1>000", spaced)
    return _TOKEN.findall(re.sub(r"\( ?000 ?\)|(?<!\d)000 ?s\b", " thousands ", spaced))
