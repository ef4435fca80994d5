"""Keep a folder up to date with Eurostat's tables of counts: one compressed TSV file for each dataset."""

import csv
import gzip
import hashlib
import io
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Final, Literal

import httpx
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.exchange.atomic_write import replacing
from lexisdb.exchange.eurostat_api import EurostatApi, FetchError, RetryPolicy, TooLargeError, UnreachableError
from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.eurostat.datasets import DATASETS

_FIRST_YEAR: Final = 1960
# Eurostat's codes for a territory. Before 1991 France is only under FX, and DE is West Germany.
_OWN_CODES: Final = {
    "DE": ("DE", "DE_TOT"),
    "DEUTW": ("DE",),
    "FR": ("FR", "FX"),
    "FRATNP": ("FX",),
    "GB": ("UK",),
    "GR": ("EL",),
}
_MOST_NAMED: Final = 8


@dataclass(frozen=True)
class Fetched:
    dataset: str
    outcome: Literal["downloaded", "unchanged", "empty", "failed"]
    detail: str  # the file, or the cause


def fetch_eurostat(
    folder: Path,
    address: str,
    datasets: Sequence[str] = (),
    countries: Collection[str] = (),
    since: int | None = None,
    retry_policy: RetryPolicy | None = None,
) -> Iterator[Fetched]:
    """Download the `datasets` (by default all that are read) one at a time, as Eurostat asks.

    A dataset that fails does not stop the others, unless the server cannot be reached at all.
    """
    codes = list(dict.fromkeys(code.lower() for code in datasets)) or list(DATASETS)
    if unknown := [code for code in codes if code not in DATASETS]:
        raise InputError(f"--dataset {unknown[0]} is not one that is read. Use {', '.join(DATASETS)}.")
    chosen = sorted({_country(label) for label in countries})
    with httpx.Client(base_url=_checked(address), follow_redirects=True) as client:
        api = EurostatApi(client, retry_policy or RetryPolicy())
        for code in codes:
            try:
                yield _fetch(api, code, folder / _file_name(code, chosen, since), chosen, since)
            except UnreachableError as error:
                yield Fetched(code, "failed", f"{error}. Check the connection, and HTTPS_PROXY if you need a proxy.")
                return
            except FetchError as error:
                yield Fetched(code, "failed", f"{str(error).rstrip('.')}. Run the command again later.")


def _checked(address: str) -> httpx.URL:
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host:
        raise InputError("--url is not a web address. Write it like https://host/eurostat/api/dissemination.")
    return url


def _country(label: str) -> str:
    code = territories.find_code(label)
    if code is None:
        raise InputError(f"--country {label} is not known. Use an ISO 3166 code or name.")
    return code


def _file_name(code: str, countries: Sequence[str], since: int | None) -> str:
    """Each selection has its own file, so that one never overwrites another that is not loaded yet."""
    places = "-".join(countries)
    if len(countries) > _MOST_NAMED:
        places = f"{len(countries)}-countries-{hashlib.sha256(places.encode()).hexdigest()[:8]}"
    return "_".join(filter(None, (code, places, f"since-{since}" if since else ""))) + ".tsv.gz"


def _fetch(api: EurostatApi, code: str, path: Path, countries: Sequence[str], since: int | None) -> Fetched:
    """The file's gzip header holds the time of Eurostat's update, so no other record of downloads is needed."""
    update = api.last_update(code)
    stamp = int(update.timestamp()) if update and 1970 < update.year < 2100 else 0
    stored_stamp, stored = _stored(path)
    if stamp and stamp == stored_stamp:
        return Fetched(code, "unchanged", str(path))
    table = _download(api, code, since, None)
    if countries and not table.empty:
        # Whole datasets are prepared in advance, while a selection of countries may wait in a queue.
        wanted = {own for country in countries for own in _OWN_CODES.get(country, (country,))}
        position = str(table.index.name).split("\\")[0].split(",").index("geo")
        table = table[table.index.str.split(",").str[position].isin(wanted)]
    if not table.apply(lambda column: column.str.contains(r"\d")).any(axis=None):
        return Fetched(code, "empty", "no figure for these countries and years")
    content = table.to_csv(sep="\t", lineterminator="\n").encode()
    if (stamp, content) != (stored_stamp, stored):
        with replacing(path) as draft:
            draft.write_bytes(gzip.compress(content, 6, mtime=stamp))
    return Fetched(code, "unchanged" if content == stored else "downloaded", str(path))


def _stored(path: Path) -> tuple[int | None, bytes]:
    """Nothing for a file that is absent or damaged."""
    try:
        with gzip.open(path) as file:
            content = file.read()
            return file.mtime, content
    except (OSError, EOFError, zlib.error):
        return None, b""


def _download(api: EurostatApi, code: str, first: int | None, last: int | None) -> pd.DataFrame:
    """Rows are series and columns are years. A request that is too large is split into two ranges of years."""
    try:
        text = api.table(code, first, last)
    except TooLargeError:
        low, high = first or _FIRST_YEAR, last or date.today().year
        if low >= high:
            raise
        middle = (low + high) // 2
        halves = [_download(api, code, first, middle), _download(api, code, middle + 1, last)]
        filled = [half for half in halves if not half.empty]
        if len({half.index.name for half in filled}) > 1:
            raise FetchError("the dataset changed while it was being downloaded") from None
        return pd.concat(filled or halves, axis="columns").fillna(": ")
    if not text:
        return pd.DataFrame()
    table = pd.read_csv(io.StringIO(text), sep="\t", index_col=0, dtype="str", na_filter=False, quoting=csv.QUOTE_NONE)
    if table.index.has_duplicates or "geo" not in str(table.index.name).split("\\")[0].split(","):
        raise FetchError("the reply is not a table by country")
    return table
