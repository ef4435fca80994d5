"""Turn an analyst's arguments into arrays, and raise a ValueError that names an invalid one."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.submitted.cells import FIRST_YEAR, LAST_YEAR


def require(holds: ArrayLike, message: str) -> None:
    """Raise a ValueError, with the first position at fault, unless the condition holds everywhere."""
    fails = ~np.asarray(holds, bool)
    if fails.any():
        position = ", ".join(map(str, np.argwhere(fails)[0]))
        raise ValueError(f"at position {position}: {message}" if position else message)


def at_most(values: Floats, bound: Floats | float) -> Bools:
    """values <= bound, allowing for the floating-point error of a sum that reaches its bound exactly."""
    return values <= bound * (1 + 1e-12)


def one_of(name: str, value: object, *allowed: str) -> None:
    require(isinstance(value, str) and value in allowed, f"{name} must be one of {', '.join(allowed)}, not {value!r}")


def whole_number(name: str, value: object, least: int, greatest: int) -> int:
    if not isinstance(value, int | np.integer) or not least <= value <= greatest:
        raise ValueError(f"{name} must be a whole number from {least} to {greatest}, not {value!r}")
    return int(value)


def calendar_year(name: str, value: object) -> int:
    return whole_number(name, value, FIRST_YEAR, LAST_YEAR)


def by_year(name: str, values: Mapping[int, ArrayLike] | None) -> dict[int, Floats]:
    """Counts from a mapping by year, such as a dict or a pandas Series; none for None."""
    if values is None:
        return {}
    require(hasattr(values, "items"), f"{name} must map years to counts, as a dict does")
    years = {calendar_year(f"each year of {name}", year): counts for year, counts in values.items()}
    return {year: not_negative(f"{name} of {year}", counts) for year, counts in years.items()}


def floats(name: str, values: ArrayLike | None) -> Floats:
    """A copy. NaN and infinities pass."""
    try:
        return np.array(values, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a number or an array of numbers: {error}") from None


def numbers(name: str, values: ArrayLike, *, unknown: bool = False) -> Floats:
    """Finite, and at least one. NaN passes only if values may be `unknown`."""
    array = floats(name, values)
    require(array.size > 0, f"{name} is empty: give at least one value")
    if unknown:
        require(~np.isinf(array), f"{name} is infinite: use NaN for an unknown value")
    else:
        require(np.isfinite(array), f"{name} is missing or infinite: fill it in or leave it out")
    return array


def not_negative(name: str, values: ArrayLike, *, unknown: bool = False) -> Floats:
    array = numbers(name, values, unknown=unknown)
    require(~(array < 0), f"{name} must not be negative")
    return array


def one_number(name: str, value: ArrayLike) -> float:
    number = not_negative(name, value)
    require(number.ndim == 0, f"{name} must be one number")
    return float(number)


def positive(name: str, values: ArrayLike) -> Floats:
    array = numbers(name, values)
    require(array > 0, f"{name} must be above 0")
    return array


def fractions(name: str, values: ArrayLike) -> Floats:
    array = not_negative(name, values)
    require(array <= 1, f"{name} must not be above 1: give fractions, not figures per 100 or per 1,000")
    return array


def matching(**arguments: ArrayLike) -> tuple[Floats, ...]:
    """Arguments that must not be negative, broadcast to one shape."""
    arrays = {name: not_negative(name, values) for name, values in arguments.items()}
    try:
        return np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} has shape {array.shape}" for name, array in arrays.items())
        raise ValueError(f"the arguments must have matching shapes, but {shapes}") from None


def by_group(**arguments: ArrayLike) -> tuple[Floats, ...]:
    """Like `matching`, for arguments that are summed over their last axis: a single number is not broadcast."""
    arrays = matching(**arguments)
    for name, values in arguments.items():
        one_each = np.ndim(values) > 0 and np.shape(values)[-1] == arrays[0].shape[-1]
        require(one_each, f"{name} must have one value for each group")
    return arrays
