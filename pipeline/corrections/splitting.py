"""Counts in age groups, split into single ages.

Groups are given by their `limits`: group k holds the ages limits[k] <= age < limits[k + 1]. Every function
returns the counts at the ages limits[0] to limits[-1] - 1, none negative, and keeps each group's sum.
An open group has no upper limit: leave it out, or see `split_open_group`.
"""

from functools import cache
from typing import Final

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from lexisdb.pipeline.corrections.schedules import LIFESPAN
from lexisdb.pipeline.corrections.unknowns import ratio
from lexisdb.pipeline.model import Floats, Ints
from lexisdb.pipeline.tools.arguments import floats, one_number, require, whole_number

_GOMPERTZ_LEVELS: Final = np.array([0.01, 0.11, 0.30, 0.50, 0.70, 0.89, 0.99])


def _groups(counts: ArrayLike, limits: ArrayLike) -> tuple[Floats, Ints]:
    """The counts, and the limits counted from the first."""
    sums, edges = floats("counts", counts), floats("limits", limits)
    if sums.ndim != 1 or not len(sums) or edges.shape != (len(sums) + 1,):
        raise ValueError("give one count for each group, and one limit more than there are groups")
    if not np.isfinite(edges).all() or (np.diff(edges) <= 0).any() or (edges % 1).any():
        raise ValueError("limits must be whole ages that increase; leave out an open group")
    if not (np.isfinite(sums) & (sums >= 0)).all():
        raise ValueError("counts must be finite and not negative")
    if edges[0] < 0 or edges[-1] > LIFESPAN:
        raise ValueError(f"limits must lie between 0 and {LIFESPAN}; leave out an open group")
    return sums, (edges - edges[0]).astype(np.int64)


def _by_age(values: ArrayLike | None, edges: Ints, name: str) -> Floats:
    by_age = np.ones(edges[-1]) if values is None and name == "exposure" else floats(name, values)
    if (
        by_age.shape != (edges[-1],)
        or not (((by_age >= 0) & (by_age < np.inf)) | (np.isnan(by_age) & (name == "base"))).all()
    ):
        raise ValueError(
            f"{name} needs one value, finite and not negative, for each of the {edges[-1]} ages in the groups"
        )
    return by_age


def scale_to_groups(shape: ArrayLike, counts: ArrayLike, limits: ArrayLike) -> Floats:
    """Scale `shape` (age,) within each group to the group's count; evenly where the shape is empty."""
    sums, edges = _groups(counts, limits)
    widths, weights = np.diff(edges), _by_age(shape, edges, "shape")
    weights = np.where(np.repeat(np.add.reduceat(weights, edges[:-1]) > 0, widths), weights, 1.0)
    return np.asarray(weights / np.repeat(np.add.reduceat(weights, edges[:-1]), widths) * np.repeat(sums, widths))


def _monotone_curve(x: ArrayLike, y: Floats, at: ArrayLike) -> Floats:
    from scipy.interpolate import PchipInterpolator

    # Slopes that underflow to zero are harmless, but make the interpolator divide by them.
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return np.asarray(PchipInterpolator(np.asarray(x, float), y)(np.asarray(at, float)), float)


def split_monotone(counts: ArrayLike, limits: ArrayLike, exposure: ArrayLike | None = None) -> Floats:
    """Difference a monotone cubic spline (Fritsch and Carlson) through the cumulated counts, or rates."""
    sums, edges = _groups(counts, limits)
    at_risk = _by_age(exposure, edges, "exposure")
    rates = ratio(sums, np.add.reduceat(at_risk, edges[:-1])) * np.diff(edges)
    curve = _monotone_curve(edges, np.append(0, np.cumsum(rates)), np.arange(edges[-1] + 1))
    return scale_to_groups(np.maximum(np.diff(curve), 0) * at_risk, sums, edges)


def sprague_multipliers(groups: int, width: int = 5) -> Floats:
    """(groups * width, groups): single ages from at least five groups of equal width (Sprague, 1880).

    The cumulated counts are interpolated by Sprague's osculatory polynomial of degree five, and in the two
    groups at either end by the quartic through the five outermost limits.
    """
    return _multipliers(whole_number("groups", groups, 5, LIFESPAN), whole_number("width", width, 1, LIFESPAN)).copy()


@cache
def _multipliers(groups: int, width: int) -> Floats:
    cumulate = np.tri(groups + 1, groups, -1)
    rows = []
    for group in range(groups):
        first = min(max(group - 2, 0), groups - 4)
        x = group - first + np.arange(width + 1) / width
        quartic = np.vander(x, 5) @ np.linalg.inv(np.vander(np.arange(5.0), 5))
        curve = quartic @ cumulate[first : first + 5]
        if 2 <= group < groups - 2:
            t = x - 2
            fifth_difference = np.diff(cumulate[first : first + 6], 5, axis=0)
            curve = curve + (t**3 * (t - 1) * (5 * t - 7) / 24)[:, None] * fifth_difference
        rows.append(np.diff(curve, axis=0))
    return np.concatenate(rows)


def split_sprague(counts: ArrayLike, limits: ArrayLike) -> Floats:
    """Sprague's multipliers on each run of five or more equal groups; the monotone spline elsewhere.

    The spline also takes over in a group where Sprague gives a negative count.
    """
    sums, edges = _groups(counts, limits)
    widths, single = np.diff(edges), split_monotone(sums, edges)
    for run in np.split(np.arange(len(sums)), np.flatnonzero(np.diff(widths)) + 1):
        width = int(widths[run[0]])
        if len(run) >= 5 and width > 1:
            ages = slice(edges[run[0]], edges[run[-1] + 1])
            split = (_multipliers(len(run), width) @ sums[run]).reshape(-1, width)
            single[ages] = np.where(
                (split < 0).any(axis=1, keepdims=True), single[ages].reshape(-1, width), split
            ).ravel()
    return scale_to_groups(single, sums, edges)


def split_like(counts: ArrayLike, limits: ArrayLike, base: ArrayLike) -> Floats:
    """Split after `base` (age,): the cohorts' births, or their sizes at another date; NaN where not known.

    The ratio of counts to base is made as smooth over single ages as the groups allow, then multiplied back.
    Where the base is not known it goes on from the nearest known ages in the shape that Sprague gives.
    """
    sums, edges = _groups(counts, limits)
    shape = _by_age(base, edges, "base")
    unknown = np.isnan(shape)
    if unknown.all() or not np.nansum(shape) > 0:
        return split_sprague(sums, edges)
    if unknown.any():
        plain, ages = split_sprague(sums, edges), np.arange(len(shape))
        window = np.abs(ages[~unknown, None] - ages[~unknown]) <= 2
        level = ratio(window @ shape[~unknown], window @ plain[~unknown], 1.0)
        shape = np.where(unknown, plain * np.interp(ages, ages[~unknown], level), shape)
    member = np.repeat(np.arange(len(sums)), np.diff(edges)) == np.arange(len(sums))[:, None]
    expected = member @ shape
    used = expected > 0
    # The ratios have the least squared second differences, and a trace of first ones so that one group suffices.
    means = member[used] * shape / expected[used, None]
    roughness = _roughness(len(shape), 2) + 0.02 * _roughness(len(shape), 1)
    system = np.block([[roughness, means.T], [means, np.zeros((used.sum(), used.sum()))]])
    group_ratios = np.minimum(sums[used], 1e12 * expected[used]) / expected[used]
    ratios = np.linalg.solve(system, np.append(np.zeros(len(shape)), group_ratios))[: len(shape)]
    sound = np.repeat(np.minimum.reduceat(ratios, edges[:-1]) > 0, np.diff(edges))
    return scale_to_groups(shape * np.where(sound, ratios, 1.0), sums, edges)


@cache
def _roughness(size: int, order: int) -> Floats:
    differences = np.diff(np.eye(size), order, axis=0)
    return np.asarray(differences.T @ differences)


def split_gompertz(counts: ArrayLike, limits: ArrayLike, exposure: ArrayLike | None = None) -> Floats:
    """Calot and Sardon's Gompertz "fit": a polynomial through log(-log F), F being the cumulated group rates.

    Of more than seven inner limits it takes those nearest to 1, 11, 30, 50, 70, 89 and 99%. Where the
    polynomial is not monotone, a monotone spline through all the points takes its place.
    """
    sums, edges = _groups(counts, limits)
    at_risk = _by_age(exposure, edges, "exposure")
    rates = ratio(sums, np.add.reduceat(at_risk, edges[:-1])) * np.diff(edges)
    reached = ratio(np.cumsum(rates), rates.sum())[:-1]
    inner = (reached > 1e-12) & (reached < 1 - 1e-12)
    if inner.sum() < 2:
        return split_monotone(sums, edges, at_risk)
    x, share = edges[1:-1][inner], reached[inner]
    y = np.log(-np.log(share))
    picked = np.arange(len(x)) if len(x) <= 7 else np.unique(np.abs(share - _GOMPERTZ_LEVELS[:, None]).argmin(axis=1))
    ages = np.arange(edges[-1] + 1)
    curve = Polynomial.fit(x[picked], y[picked], len(picked) - 1)(ages) if len(picked) > 1 else ages
    if (np.diff(curve) > 0).any():
        within = np.clip(ages, x[0], x[-1])
        slope = np.where(ages < x[0], (y[1] - y[0]) / (x[1] - x[0]), (y[-1] - y[-2]) / (x[-1] - x[-2]))
        curve = _monotone_curve(x, y, within) + slope * (ages - within)
    single = np.diff(np.exp(-np.exp(np.minimum(curve, 50))))
    return scale_to_groups(np.maximum(single, 0) * at_risk, sums, edges)


def split_pclm(
    counts: ArrayLike, limits: ArrayLike, exposure: ArrayLike | None = None, *, smoothing: float = 1.0, order: int = 2
) -> Floats:
    """Penalised composite link model (Eilers, 2007): the smoothest log rates that explain the groups' counts.

    `exposure` (age,) may have been multiplied by standard rates, of which the curve is then a smooth multiple.
    The penalty is `smoothing` times the squared differences of the given `order`.
    """
    sums, edges = _groups(counts, limits)
    at_risk = _by_age(exposure, edges, "exposure")
    smoothing, order = one_number("smoothing", smoothing), whole_number("order", order, 1, 3)
    require(smoothing > 0, "smoothing must be above 0")
    if not sums.sum() > 0 or not at_risk.sum() > 0:
        return scale_to_groups(at_risk, sums, edges)
    at_risk = np.maximum(at_risk / at_risk.sum(), 1e-12) * sums.sum()
    size, widths = len(at_risk), np.diff(edges)
    member = (np.repeat(np.arange(len(sums)), widths) == np.arange(len(sums))[:, None]).astype(float)
    # The trace of first differences settles what too few groups leave open.
    penalty = smoothing * (_roughness(size, order) + 1e-6 * _roughness(size, 1))
    middles = (edges[:-1] + edges[1:] - 1) / 2
    log_rate = np.interp(np.arange(size), middles, np.log((sums + 0.5) / (member @ at_risk + 0.5)))

    def misfit(candidate: Floats) -> float:
        fitted = member @ (at_risk * np.exp(candidate)) + 1e-300
        return float(fitted.sum() - sums @ np.log(fitted) + candidate @ penalty @ candidate / 2)

    least = misfit(log_rate)
    for _ in range(50):
        single = at_risk * np.exp(log_rate)
        fitted = member @ single + 1e-300
        slopes = member * single
        score = slopes.T @ (sums / fitted - 1) - penalty @ log_rate
        step = np.linalg.solve(slopes.T @ (slopes / fitted[:, None]) + penalty + 1e-9 * np.eye(size), score)
        step *= min(1.0, 3 / max(np.abs(step).max(), 1e-300))
        while (tried := misfit(log_rate + step)) > least and np.abs(step).max() > 1e-8:
            step /= 2
        log_rate, gain, least = log_rate + step, least - tried, tried
        if gain < 1e-4:
            break
    return scale_to_groups(at_risk * np.exp(log_rate), sums, edges)
