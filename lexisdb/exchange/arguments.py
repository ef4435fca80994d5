"""Arguments that the commands of this package share."""

from collections.abc import Iterable

from lexisdb.pipeline import territories


def listed(texts: Iterable[str]) -> list[str]:
    """The values of an option that is repeated or separated by commas. "Korea, Republic of" stays one."""
    parts = ([text] if "," not in text or _is_name(text) else text.split(",") for text in texts)
    return [word.strip() for part in parts for word in part]


def _is_name(text: str) -> bool:
    return " " in text.split(",")[-1].strip() and territories.find_code(text) is not None
