"""Unknowns and margin alignment."""

from numpy.typing import ArrayLike

from lexisdb.methods._arguments import not_negative, one_number, require
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.corrections.totals.unknown_age import add_unknowns_two_way


def align_margin(counts: ArrayLike, total: float) -> Floats:
    """Scale a table to its official total.

    result = counts * total / sum(counts)

    Parameters
    ----------
    counts : array of any shape
        People or events.
    total : float
        People or events.

    Returns
    -------
    array shaped like `counts`, which adds up to `total`.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Examples
    --------
    >>> align_margin([10, 30, 60], 110).round(1).tolist()
    [11.0, 33.0, 66.0]
    """
    known, target = not_negative("counts", counts), one_number("total", total)
    require(known.any() or not target, "counts are all zero, so they cannot be scaled to a total")
    return scale_to_total(known, target)


def spread_unknowns(counts: ArrayLike, unknown: float) -> Floats:
    """Distribute people or events of unknown age pro rata.

    result = counts * (1 + unknown / sum(counts))

    Parameters
    ----------
    counts : array of any shape
        People or events whose age (or order, or status) is known.
    unknown : float
        People or events for which it is not known.

    Returns
    -------
    array shaped like `counts`, in people or events.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Examples
    --------
    >>> spread_unknowns([10, 30], 20).tolist()
    [15.0, 45.0]
    """
    known = not_negative("counts", counts)
    return align_margin(known, known.sum() + one_number("unknown", unknown))


def spread_unknowns_two_way(
    counts: ArrayLike, unknown_column: ArrayLike, unknown_row: ArrayLike, unknown_both: float = 0.0
) -> Floats:
    """Distribute the unknowns of a two-way table, such as age by birth order, within the dimension that is known.

    n(i, j) = counts(i, j) * (1 + unknown_column(i) / sum of row i + unknown_row(j) / sum of column j)

    `unknown_both` is then added pro rata. A row that has only unknowns uses the nearest row that has counts. A column
    that has only unknowns uses the whole table.

    Parameters
    ----------
    counts : array (row, column)
        People or events whose row and column are both known.
    unknown_column : array (row,)
        People or events of known row and unknown column.
    unknown_row : array (column,)
        People or events of known column and unknown row.
    unknown_both : float
        People or events of unknown row and column.

    Returns
    -------
    array (row, column), in people or events.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Examples
    --------
    >>> spread_unknowns_two_way([[30, 10], [10, 30]], unknown_column=[4, 0], unknown_row=[0, 8]).tolist()
    [[33.0, 13.0], [10.0, 36.0]]
    """
    known, by_row = not_negative("counts", counts), not_negative("unknown_column", unknown_column)
    by_column = not_negative("unknown_row", unknown_row)
    fitting = known.ndim == 2 and (by_row.shape, by_column.shape) == (known.shape[:1], known.shape[1:])
    require(fitting, "give counts as a table, one unknown_column for each row and one unknown_row for each column")
    require(known.any(), "counts are all zero, so they cannot tell where the unknowns belong")
    return add_unknowns_two_way(known, by_row, by_column, one_number("unknown_both", unknown_both))
