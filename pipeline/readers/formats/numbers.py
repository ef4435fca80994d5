"""Counts written as text, with any decimal mark and thousands separator."""

import re
from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lexisdb.errors import InputError

# Eurostat's colon, PC-Axis's one to six dots, and what spreadsheets and statistical packages write.
MISSING: Final = r"|:|\.{1,6}|…|(?i:na|n/a|nan|null|none|#n/a|\[[a-z]\])"
# A count that is withheld, one that is only said to be small, and a spreadsheet's error.
SPREADSHEET_ERROR: Final = r"#(?:DIV/0!|NAME\?|NULL!|NUM!|REF!|VALUE!|[A-Z]{3,8}[!?])|Err:5\d\d"
_BOUND: Final = r"(?P<relation><=?|≤) ?(?P<limit>[0-9]{1,4})"
HIDDEN: Final = rf"[xXcCS*]|\([xXcC]\)|(?i:suppressed|confidential|\[low\])|(?:<=?|≤) ?[0-9]{{1,4}}|{SPREADSHEET_ERROR}"
# One number such as 12.5 decides the decimal mark of at most this many such as 50.233. By judgement: one typing error
# must not turn thousands into units.
_AMBIGUOUS_PER_EXAMPLE: Final = 50
# Longer texts are left to the general parser. By judgement.
_MAX_NUMBER_LENGTH: Final = 40
_SPACES: Final = "[ \u00a0\u202f\u2009'\u2019]"
_AMBIGUOUS: Final = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"


def parse_numbers(
    texts: "pd.Series[str]",
    decimal: str | None = None,
    delimiter: str = "",
    typed: npt.NDArray[np.bool_] | None = None,
    *,
    whole: bool = False,
) -> pd.DataFrame:
    """The columns `value`, `bad_value` and `sign` of a reading, for trimmed texts indexed by their line.

    Give all the counts of a file at once: where the `decimal` mark is not known, it is inferred from them all. If they
    do not show whether 50.233 is fifty or fifty thousand, InputError is raised. `delimiter` is the file's.
    `typed` marks the texts that a sheet holds as numbers, which have a decimal point whatever the others have.
    If the counts are known to be `whole` numbers, 50.233 is fifty thousand unless the other numbers contradict it.
    """
    if decimal != "," and (simple := _simple_numbers(texts, point_known=decimal == ".")) is not None:
        return pd.DataFrame({"value": simple, "bad_value": "", "sign": ""}, index=texts.index)
    is_simple = texts.str.fullmatch(r"-?[0-9]{1,15}").to_numpy(bool)
    if typed is not None:
        is_simple = is_simple | (typed & texts.str.fullmatch(_number_pattern(".")).to_numpy(bool))
    values = np.full(len(texts), np.nan)
    values[is_simple] = _floats(texts[is_simple])
    bad, signs = np.zeros(len(texts), bool), np.full(len(texts), "", object)
    if not is_simple.all():
        others = texts[~is_simple]
        if others.str.contains(r"[^0-9.,]").any():
            others = _without_spaces(others.str.replace("[\u2212\u2013]", "-", regex=True))
        mark = decimal or _decimal_mark(others, values[is_simple], delimiter, whole)
        valid = others.str.fullmatch(_number_pattern(mark)).to_numpy(bool)
        digits = others[valid].str.replace("," if mark == "." else ".", "").str.replace(",", ".")
        positions = np.flatnonzero(~is_simple)
        values[positions[valid]] = _floats(digits)
        hidden = others.str.fullmatch(HIDDEN).to_numpy(bool)
        bad[positions[~valid]] = ~others[~valid].str.fullmatch(MISSING).to_numpy(bool) & ~hidden[~valid]
        signs[positions[hidden]] = others[hidden].map({text: _sign(text) for text in others[hidden].unique()})
    columns = {"value": values, "bad_value": texts.where(bad, "").array, "sign": pd.array(signs, dtype="str")}
    return pd.DataFrame(columns, index=texts.index)


def _sign(text: str) -> str:
    """A bound like `<10`, a spreadsheet's error as it is written, or else nothing."""
    if bound := re.fullmatch(_BOUND, text):
        return f"<{int(bound['limit']) + (bound['relation'] != '<')}"
    return text if re.fullmatch(SPREADSHEET_ERROR, text) else ""


def looks_numeric(texts: "pd.Series[str]") -> "pd.Series[bool]":
    """Whether each text is a number under either decimal mark."""
    return _without_spaces(texts).str.fullmatch(f"{_number_pattern('.')}|{_number_pattern(',')}")


def _simple_numbers(texts: "pd.Series[str]", point_known: bool) -> npt.NDArray[np.float64] | None:
    """The fast path: only digits, and points that cannot be thousands separators. None for any other texts."""
    strings = pa.array(texts, pa.large_string())
    strings = strings.combine_chunks() if isinstance(strings, pa.ChunkedArray) else strings
    characters = bytes(strings.buffers()[2] or b"")
    if characters.translate(None, b"0123456789.-"):
        return None
    lengths = pc.binary_length(strings).to_numpy(zero_copy_only=False)
    if not point_known and b"." in characters:
        points = pc.find_substring(strings, ".").to_numpy(zero_copy_only=False)
        decimals = (lengths - points - 1)[points >= 0]
        if (decimals == 3).sum() > _AMBIGUOUS_PER_EXAMPLE * (decimals != 3).sum():
            return None
    try:
        values = pc.cast(pc.if_else(lengths > 0, strings, None) if not lengths.all() else strings, pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.array(values, np.float64) if lengths.max(initial=0) < _MAX_NUMBER_LENGTH else None


def _floats(texts: "pd.Series[str]") -> "np.ndarray[tuple[int], np.dtype[np.float64]]":
    return np.asarray(texts.astype("float64[pyarrow]").to_numpy(float), np.float64).ravel()


def _without_spaces(texts: "pd.Series[str]") -> "pd.Series[str]":
    """Spaces and apostrophes between groups of three digits."""
    grouped = texts.str.fullmatch(f"[0-9]{{1,3}}(?:{_SPACES}[0-9]{{3}})+(?:[.,][0-9]+)?")
    signed = texts.str.fullmatch(f"[-+][0-9]{{1,3}}(?:{_SPACES}[0-9]{{3}})+(?:[.,][0-9]+)?")
    return texts.mask(grouped | signed, texts.str.replace(_SPACES, "", regex=True))


def _number_pattern(mark: str) -> str:
    point, group = (r"\.", ",") if mark == "." else (",", r"\.")
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+)"
    return f"(?:[-+]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]{{1,2}})?)"


def _decimal_mark(
    texts: "pd.Series[str]", integers: "np.ndarray[tuple[int], np.dtype[np.float64]]", delimiter: str, whole: bool
) -> str:
    """Infer the decimal mark from the `texts` that are not plain integers, and from the values of the `integers`."""
    with_point, with_comma = (texts.str.fullmatch(_number_pattern(mark)) for mark in ".,")
    votes = {".": int((with_point & ~with_comma).sum()), ",": int((with_comma & ~with_point).sum())}
    mark = max(votes, key=votes.__getitem__)
    ambiguous = texts[texts.str.fullmatch(_AMBIGUOUS)]
    if ambiguous.empty:
        return mark
    separators = [separator for separator in ".," if ambiguous.str.contains(separator, regex=False).any()]
    if (
        votes[mark]
        and not min(votes.values())
        and (separators != [mark] or _AMBIGUOUS_PER_EXAMPLE * votes[mark] >= len(ambiguous))
    ):
        return mark
    if len(separators) == 1 and not (np.abs(integers) >= 1000).any():
        other = "." if separators == [","] else ","
        # Decimals are either padded with zeros or not: 987 beside 50.230 shows a thousands separator.
        grouped = integers.any() and ambiguous.str.endswith("0").any()
        if not votes[separators[0]] and (whole or grouped or separators == [delimiter]):
            return other
    example = ambiguous.iloc[0]
    raise InputError(
        f"{example!r} (line or row {ambiguous.index[0]}) is ambiguous: it may be {example.replace(',', '.')} or "
        f"{example.replace(',', '').replace('.', '')}, and the rest of the file does not show which. "
        "Name the decimal mark with --set decimal=point or --set decimal=comma."
    )
