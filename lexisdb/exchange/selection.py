"""The rows of one view in one release, with the release and the sources that an export must name."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import islice
from typing import Any, Final

import pyarrow as pa
from sqlalchemy import Boolean, Connection, DateTime, Float, Integer

from lexisdb.errors import InputError
from lexisdb.pipeline import territories
from lexisdb.pipeline.submitted import labels
from lexisdb.schema.connections.queries import run_query
from lexisdb.schema.log_views import COMMENTS
from lexisdb.schema.views import VIEWS

_BATCH: Final = 50_000
_TYPES: Final = {Boolean: pa.bool_(), Integer: pa.int64(), Float: pa.float64(), DateTime: pa.timestamp("us")}
_CREDITS: Final = {
    "office": "National statistical offices",
    "eurostat": "Eurostat",
    "hmd": "Human Mortality Database (mortality.org)",
    "hfd": "Human Fertility Database (humanfertility.org)",
}
_ORDER: Final = (
    "country", "year", "measure", "table_id", "indicator", "sex", "order_type", "birth_order", "marital_status",
    "age_type", "month", "day", "age", "duration", "cohort",
)  # fmt: skip


@dataclass(frozen=True)
class Filters:
    """`since` and `until` are years, or cohorts in a view that has no year; both are included."""

    country: Sequence[str] = ()
    sex: Sequence[str] = ()
    measure: Sequence[str] = ()
    indicator: Sequence[str] = ()
    since: int | None = None
    until: int | None = None


@dataclass
class Selection:
    """`connection` is a reader's, so that the rows and their description are of one moment."""

    connection: Connection
    view: str
    release: int
    filters: Filters

    def __post_init__(self) -> None:
        if self.view not in VIEWS:
            names = ", ".join(name for name in VIEWS if not name.endswith("_history"))
            raise InputError(f"There is no view '{self.view}'. Use one of {names}.")
        # Asked now, since no query can run while `batches` is being read.
        self._sources = self._sources_by_country()

    @cached_property
    def schema(self) -> Any:
        def arrow_type(name: str, declared: Any) -> Any:
            untyped = pa.int64() if name in ("month", "day") else pa.string()
            return next((kind for base, kind in _TYPES.items() if isinstance(declared, base)), untyped)

        view = VIEWS[self.view]
        return pa.schema(
            pa.field(name, arrow_type(name, column.type), metadata={"description": (COMMENTS | view.columns)[name]})
            for name, column in view.query(None).selected_columns.items()
        )

    @cached_property
    def published_at(self) -> datetime:
        return datetime.fromisoformat(self._query("SELECT max(published_at) FROM releases")[0][0])

    @cached_property
    def countries(self) -> list[str]:
        where, values = self._where()
        named = "country" in self.schema.names
        found = self._query(f"SELECT DISTINCT country FROM {self.view} {where}", values) if named else []
        return sorted(country for (country,) in found if country)

    def credit(self, countries: Sequence[str]) -> str:
        """The sources of these countries' counts. For a group, or no country, it is all sources."""
        own = [self._sources.get(country) for country in countries]
        sources = set().union(*(filter(None, own) if own and all(own) else self._sources.values()))
        return "; ".join(sorted(_CREDITS.get(source, source) for source in sources))

    def about(self) -> dict[str, str]:
        chosen = {name: value for name, value in vars(self.filters).items() if value not in (None, (), [])}
        filters = (f"{name} {value if isinstance(value, int) else ', '.join(value)}" for name, value in chosen.items())
        return {
            "view": self.view,
            "content": VIEWS[self.view].comment,
            "release": str(self.release),
            "published_at": f"{self.published_at:%Y-%m-%d %H:%M} UTC",
            "selection": "; ".join(filters) or "all rows",
            "sources": self.credit(self.countries),
            "terms": "The counts remain under their publishers' terms. Figures derived from them are lexisdb's own.",
        }

    def count(self) -> int:
        where, values = self._where()
        return int(self._query(f"SELECT count(*) FROM {self.view} {where}", values)[0][0])

    def batches(self) -> Generator[Any, None, None]:
        """Arrow record batches, in the order of the view's keys."""
        where, values = self._where()
        sql = f"SELECT {', '.join(self.schema.names)} FROM {self.view} {where} ORDER BY {self._order()}"
        with run_query(self.connection, sql, values, self.release) as result:
            while rows := list(islice(result.rows, _BATCH)):
                columns = zip(zip(*rows, strict=True), self.schema.types, strict=True)
                yield pa.record_batch([pa.array(column).cast(kind) for column, kind in columns], schema=self.schema)

    def _sources_by_country(self) -> dict[str, set[str]]:
        past = self.view.endswith("_history") or self.view in ("submissions", "submitted_tables", "submitted_cells")
        sql = "SELECT DISTINCT country, source FROM submitted_tables" + ("" if past else " WHERE state = 'published'")
        sources: dict[str, set[str]] = {}
        for country, source in self._query(sql):
            sources.setdefault(country, set()).add(source)
        return sources

    def _query(self, sql: str, values: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
        with run_query(self.connection, sql, values, self.release) as result:
            return list(result.rows)

    def _order(self) -> str:
        names = self.schema.names
        keys = [name for name in names[:2] if name in ("country", "cohort") or name.endswith("_id")]
        keys += [name for name in (*_ORDER, "from_release") if name in names and name not in keys]
        # Ages as submitted are text, in which 10 would come before 2.
        spans = [name for name in ("age", "duration") if name in keys and self.schema.field(name).type == pa.string()]
        terms = (f"length({name}) NULLS FIRST, {name}" if name in spans else f"{name} NULLS FIRST" for name in keys)
        return ", ".join(terms) or "1"

    def _where(self) -> tuple[str, list[Any]]:
        conditions, values = [], []
        period = "year" if "year" in self.schema.names else "cohort"
        for option, chosen in vars(self.filters).items():
            if chosen in (None, (), []):
                continue
            column = period if isinstance(chosen, int) else option
            if column not in self.schema.names:
                raise InputError(f"--{option} does not apply to the view {self.view}. Leave it out.")
            if isinstance(chosen, int):
                conditions.append(f"{column} {'>=' if option == 'since' else '<='} ?")
                values.append(chosen)
            else:
                conditions.append(f"{column} IN ({', '.join('?' * len(chosen))})")
                values += [self._stored_word(option, label) for label in chosen]
        return ("WHERE " + " AND ".join(conditions) if conditions else ""), values

    def _stored_word(self, option: str, label: str) -> Any:
        if option == "country":
            own = self._query("SELECT country FROM territories_history WHERE country = ?", [label.upper()])
            if code := (label.upper() if own else territories.find_code(label)):
                return code
            raise InputError(f"--country {label} is not known. Use an ISO 3166 code or name, or a group's code.")
        if option == "indicator":
            if self._query("SELECT 1 FROM indicator_catalog WHERE indicator = ?", [label.lower()]):
                return label.lower()
            raise InputError(f"--indicator {label} is not known. The view indicator_catalog lists them.")
        try:
            return (labels.parse_sex if option == "sex" else labels.parse_measure)(label)
        except ValueError as remedy:
            raise InputError(f"--{option} {label} {remedy}.") from None
