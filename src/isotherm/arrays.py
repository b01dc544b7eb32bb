"""The array types that pass between the layers, and quick forms of NumPy functions that are slow to call.

A textbook-sized solve spends its time in calling NumPy, not in arithmetic.
"""

import itertools
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""Floats."""

Index: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def extremes(values: Array) -> tuple[float, float]:
    """The least and the greatest; both NaN if any value is."""
    return values.item(values.argmin()), values.item(values.argmax())


def largest(values: Array) -> float:
    """The greatest magnitude."""
    low, high = extremes(values)
    return max(-low, high)


def grouped(keys: Index) -> tuple[Index, Index]:
    """The distinct keys in order, and each key's place among them."""
    ordered = keys.copy()
    ordered.sort()
    distinct = np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
    return distinct, distinct.searchsorted(keys)


def end_to_end(lengths: Iterable[int]) -> list[slice]:
    """Where arrays of these lengths lie once they are joined."""
    return [slice(start, end) for start, end in itertools.pairwise(itertools.accumulate(lengths, initial=0))]


def other_axes(values: Array, axis: int) -> tuple[int, ...]:
    return (*range(axis), *range(axis + 1, values.ndim))
