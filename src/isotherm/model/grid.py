"""The grid of nodes, and the volumes and areas that the coordinate system gives them."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from isotherm.arrays import Array, Index
from isotherm.case.problem import Span
from isotherm.model.body import Body

_RADIAL = {"cylindrical": (2 * math.pi, 1), "spherical": (4 * math.pi, 2)}


@dataclass(frozen=True)
class Weights:
    """What each node along an axis gets from each block along it, and where the centre of that share is."""

    size: Array
    """[node, block]"""
    moment: Callable[[], Array]
    """Gives the same, times the coordinate of the centre."""


class Axis:
    """Nodes along one axis. The area across it is `factor` × coordinate ^ `power`."""

    def __init__(self, name: str, lines: Array, planes: Array, doubled: Index, factor: float, power: int) -> None:
        self.name, self.planes, self.factor, self.power = name, planes, factor, power
        self.nodes = np.sort(np.concatenate([lines, planes[doubled]])) if doubled.size else lines
        low, high = self.nodes[:-1], self.nodes[1:]
        self.widths, self.middles = high - low, (low + high) / 2
        self.cells = self.widths.nonzero()[0]
        """The cells that hold material; the others are the gaps between doubled nodes."""
        self._low, self._middle, self._high = low[self.cells], self.middles[self.cells], high[self.cells]
        self.blocks = planes[1:].searchsorted(self._low, side="right")

    def __len__(self) -> int:
        return len(self.nodes)

    def area(self, place: Array) -> Array | float:
        return self.factor * place**self.power if self.power else self.factor

    def _integral(self, low: Array, high: Array, line: Callable[[Array], Array]) -> Array:
        """∫ line × area, by Simpson's rule, which is exact for a straight line."""
        ends, middle = line(low) * self.area(low) + line(high) * self.area(high), (low + high) / 2
        return np.asarray((high - low) / 6 * (ends + 4 * line(middle) * self.area(middle)))

    def _volume(self, low: Array, high: Array) -> Array:
        return self._integral(low, high, np.ones_like) if self.power else self.factor * (high - low)

    def _matrix(self, to_low_node: Array, to_high_node: Array | None = None) -> Array:
        matrix = np.zeros((len(self), len(self.planes) - 1))
        if to_high_node is not None:
            matrix[1:][self.cells, self.blocks] = to_high_node
        matrix[self.cells, self.blocks] += to_low_node
        return matrix

    @functools.cached_property
    def volumes(self) -> Weights:
        """Each node owns half of the cell on either side."""
        halves = (self._low, self._middle), (self._middle, self._high)
        return Weights(
            self._matrix(*(self._volume(*half) for half in halves)),
            lambda: self._matrix(*(self._integral(*half, np.positive) for half in halves)),
        )

    @functools.cached_property
    def links(self) -> Array:
        """Area over length of the link from each node to the next, [node, block]."""
        return self._matrix(self.area(self._middle) / (self._high - self._low))

    def face(self, end: int) -> Weights:
        """The area of each block's low (0) or high (1) face, at the node on it."""
        places = self.planes[1:] if end else self.planes[:-1]
        nodes = self.nodes.searchsorted(places) if end else self.nodes[1:].searchsorted(places, side="right")
        size = np.zeros((len(self), len(places)))
        size[nodes, np.arange(len(places))] = self.area(places)
        return Weights(size, lambda: size * places)

    def sampling(self, span: Span) -> Weights:
        """Weights that integrate the linear interpolant over a span, or give its value where the span is a point."""
        left, right = self._low, self._high

        def rising(place: Array | float) -> Array:
            return np.asarray((place - left) / (right - left))

        if span[0] == span[1]:
            nearest = self.nodes.item(np.abs(self.nodes - span[0]).argmin())
            slack = 1e-11 * (self.nodes[-1] - self.nodes[0]) + 1e-15 * abs(nearest)
            place = nearest if abs(nearest - span[0]) <= slack else span[0]
            whole = (left <= place) & (place <= right)
            upper = whole * rising(place)
        else:
            low, high = np.clip(span[0], left, right), np.clip(span[1], left, right)
            whole, upper = self._volume(low, high), self._integral(low, high, rising)
        size = self._matrix(whole - upper, upper)
        return Weights(size, lambda: size * self.nodes[:, None])


class Grid:
    """A rectilinear grid over a body. Nodes are numbered in C order, and arrays over them are flat."""

    def __init__(self, body: Body, lines: Sequence[Array]) -> None:
        self.body = body
        geometry = body.geometry
        factor, power = _RADIAL.get(geometry.coordinates, (1.0, 0))
        metrics = [(factor * geometry.cross_section, power), (1.0, 0), (1.0, 0)]
        self.axes = tuple(
            Axis(name, lines[a], body.planes[a], body.doubled[a], *metrics[a]) for a, name in enumerate(geometry.axes)
        )
        self.shape = tuple(map(len, self.axes))
        self.size = math.prod(self.shape)

    def position(self, node: int) -> tuple[float, ...]:
        return tuple(axis.nodes.item(i) for axis, i in zip(self.axes, np.unravel_index(node, self.shape), strict=True))

    def describe(self, node: int) -> str:
        return self.body.problem.place(self.position(node))
