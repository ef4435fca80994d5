"""The totals of a country that are in force, as they were submitted, for its office to confirm."""

from collections.abc import Sequence

from lexisdb.schema.connections.address import Address
from lexisdb.schema.connections.queries import run_query
from lexisdb.schema.connections.transactions import reading

# By year, measure and sex: the total and its source.
StoredTotals = dict[tuple[int, str, str], tuple[float, str]]


def stored_totals(address: Address, country: str, sources: Sequence[str]) -> StoredTotals:
    """From the first of `sources` that has one: its official total, else the total within its latest whole table."""
    sql = """
        SELECT o.year, o.measure, o.sex, o.source, o.breakdown, o.table_id, t.partial,
            max(CASE WHEN is_margin THEN value END), sum(CASE WHEN NOT is_margin THEN value END), count(value)
        FROM observations o JOIN submitted_tables t ON t.table_id = o.table_id
        WHERE o.country = ? AND (o.measure <> 'population' OR (o.month = 1 AND o.day = 1))
        GROUP BY o.year, o.measure, o.sex, o.source, o.breakdown, o.table_id, t.partial
    """
    with reading(address) as connection, run_query(connection, sql, [country]) as result:
        tables = list(result.rows)
    ranked = []
    for year, measure, sex, source, breakdown, table, partial, own_total, cells, count in tables:
        # Months and days are sent in several parts, and the margins of a two-way table are not its total.
        whole = not partial and breakdown != "day" and (breakdown != "month" or count >= 12)
        total = own_total if own_total is not None and "+" not in breakdown else cells if whole else None
        if total is not None:
            rank = (sources.index(source) if source in sources else len(sources), breakdown != "total", -table)
            ranked.append((rank, (year, measure, sex), (round(total, 2), source)))
    totals = {key: total for _, key, total in sorted(ranked, reverse=True)}
    for (year, measure, sex), (women, source) in list(totals.items()):
        men, other = totals.get((year, measure, "M"), (0, None))
        if sex == "F" and other == source and measure in ("population", "births", "deaths"):
            totals.setdefault((year, measure, "T"), (round(women + men, 2), source))
    return totals
