"""Turn an analyst's arguments into arrays, and refuse by name those that cannot be right."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.model import Bools, Floats


def require(holds: ArrayLike, complaint: str) -> None:
    """Raise the complaint, with the first position at fault, unless the condition holds everywhere."""
    fails = ~np.asarray(holds, bool)
    if fails.any():
        position = ", ".join(map(str, np.argwhere(fails)[0]))
        raise ValueError(f"at position {position}: {complaint}" if position else complaint)


def at_most(values: Floats, bound: Floats | float) -> Bools:
    """values <= bound, forgiving the floating-point error of a sum that reaches its bound exactly."""
    return values <= bound * (1 + 1e-12)


def numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a number or an array of numbers: {error}") from None
    require(array.size > 0, f"{name} is empty: give at least one value")
    require(np.isfinite(array), f"{name} is missing or infinite: fill it in or leave it out")
    return array


def not_negative(name: str, values: ArrayLike) -> Floats:
    array = numbers(name, values)
    require(array >= 0, f"{name} must not be negative")
    return array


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
    """Like `matching`, for arguments that are summed over their last axis: a lone number stands for no group."""
    arrays = matching(**arguments)
    for name, values in arguments.items():
        one_each = np.ndim(values) > 0 and np.shape(values)[-1] == arrays[0].shape[-1]
        require(one_each, f"{name} must have one value for each group")
    return arrays
