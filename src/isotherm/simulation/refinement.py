"""Refining the grid and the time step together until the wanted accuracy is reached.

Each grid halves every cell and every step of the one before. If the first two show that the third will not do, trials
find how much error each axis and the time step contribute, and the ladder starts again from a grid sized to suit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from isotherm.arrays import Array, largest
from isotherm.case.resolve_run import SWEEP_METHODS
from isotherm.model.grading import Layout
from isotherm.model.loads import MOST_COUPLED
from isotherm.simulation.assembly import Evidence, level_of
from isotherm.simulation.estimates import SAFETY, allowances, difference, estimate, noise, worst
from isotherm.simulation.limits import memory, most_nodes
from isotherm.simulation.readings import Path
from isotherm.simulation.result import Level
from isotherm.simulation.run import Run, is_flow
from isotherm.simulation.simulator import Simulator
from isotherm.simulation.transient_run import Pace
from isotherm.solvers.newton import NEWTON_TOLERANCE
from isotherm.solvers.schemes import SCHEMES

DEFAULT_ACCURACY = 1e-3
"""Of the case's temperature range."""

MOST_NODES = (200_000, 4_500_000, 8_000_000)
"""In 1D, 2D and 3D."""

MOST_WORK = 2e8
"""Nodes times implicit steps, in one run. An explicit step counts as a fiftieth, and a nonlinear one as several."""

_LESSER_SHARE = 0.1
"""Of the size limit: all that is spent on the times of events, or on heat flows behind a melting front."""

_MOST_RESTARTS = 4
_PILOT_TOLERANCES = (2e-3, 1e-2)
"""Of the temperature range: the least and the most error allowed in a step of the first run."""

_FREE_NODES = 64
"""Newton's method costs no less on a 2D grid with fewer."""

_SMALL = 2500
"""Nodes. Up to here, a grid that is too fine along one axis costs less than finding that out."""

_ROUGH = 1.25
"""On the coarsest grid, errors fall more slowly than second order predicts, by about this factor."""

_AIM = 0.75
"""The share of the allowed error to aim for, so that a prediction a little off costs no further grid."""


@dataclass(frozen=True)
class Rung:
    """A grid and a pace."""

    layout: Layout
    pace: Pace


@dataclass(frozen=True)
class _Sizing:
    """A first grid, as the pilot with `factors` times its cells along each axis and, last, its steps."""

    pilot: Rung
    run: Run
    factors: Array

    @property
    def is_pilot(self) -> bool:
        return all(factor == 1 for factor in self.factors.tolist())


def _newton_tolerance(share: float) -> float:
    """For a run that only serves to estimate errors, where the accuracy is this share of the temperature range."""
    return min(max(0.2 * share, NEWTON_TOLERANCE), 1e-3)


class Refinement:
    def __init__(self, simulator: Simulator) -> None:
        self.simulator, self.problem, self.settings = simulator, simulator.problem, simulator.problem.settings
        self.dimensions = len(self.problem.geometry.axes)
        self.explicit = self.settings.method == "explicit"
        self.time_order = SCHEMES[self.settings.method].order if self.settings.method in SCHEMES else 1
        self.sweeps = self.settings.method in SWEEP_METHODS
        self.smooth = not any(substance.melting for substance in self.problem.substances if self.problem.schedule)

    def run(self, rung: Rung) -> Run:
        return self.simulator.run(rung.layout, rung.pace, "auto" if self.sweeps else None)

    def finer(self, rung: Rung, times: int = 1) -> Rung:
        """Halve every cell, and shorten the steps so that their error falls by four too."""
        split = rung.pace.split * 2 ** (times * 2 // self.time_order)
        return Rung(rung.layout.refined([2**times] * self.dimensions), replace(rung.pace, split=split))

    def accuracy(self, run: Run) -> float:
        if self.settings.accuracy:
            return self.settings.accuracy
        every = [*run.span, *(self.simulator.body.outside or ())]
        whole = max(every) - min(every)
        return float(DEFAULT_ACCURACY * max(run.span[1] - run.span[0], 0.1 * whole, 1e-8 * run.span[1], 1e-12))

    def excess(self, rung: Rung, known: Rung, run: Run) -> float:
        """How many times too large a rung is, judged from a run of another."""
        nodes = rung.layout.nodes
        most: int = min(MOST_NODES[self.dimensions - 1], most_nodes(self.problem), int(memory() / 40 / len(run.frames)))
        steps: float = (run.steps or 0) * rung.pace.split / known.pace.split
        if run.exact:
            steps = max(run.steps or 0, 24) / 2
        if self.explicit:
            steps = (run.steps or 0) * (nodes / known.layout.nodes) ** (2 / self.dimensions) / 50
        model = run.instruments.model
        steps *= 1 if model.network.linear else 3 if self.smooth else 10
        rows: float = max((load.matrix_rows for load in model.network.loads), default=0)
        rows *= np.divide(rung.layout.shape, known.layout.shape).max() if rows and self.dimensions > 1 else 1
        return max(nodes / most, (nodes + 1000) * steps / MOST_WORK, 1.1 * rows / MOST_COUPLED)

    def _need(self, coarse: Run, fine: Run) -> float:
        """The coarse run's error over its allowance, if the fine one cuts that error by four."""
        changes, allowed = difference(coarse, fine), allowances(fine, self.accuracy(fine))
        for path in fine.events:  # one that happens at once would call for an endless grid
            changes[path] = np.minimum(changes[path], 15 * allowed[path])
        return worst(changes, allowed)[0] * 4 / 3

    def _first_layout(self) -> Layout:
        layout, problem = self.simulator.first_layout(), self.problem
        if self.settings.has_grid:
            if self.explicit and self.settings.step:
                self.simulator.run(layout)  # a step too long for the stated grid is refused
        elif problem.schedule and self.dimensions == 2 and self.smooth and not self.explicit and problem.nonlinear:
            return layout.denser(math.sqrt(max(_FREE_NODES / layout.nodes, 1)))
        return layout

    def _pilot(self) -> _Sizing:
        layout = self._first_layout()
        share, (least, most) = self._least_share(), _PILOT_TOLERANCES
        pace = Pace(
            tolerance=min(max(10 * share, least), most) if self.smooth else 2 * most,
            refining=True,
            lenient=self.smooth and all(sensor.reaches is None for sensor in self.problem.sensors),
            exact=True,
            newton=_newton_tolerance(share),
            history=False,
        )
        run = self.run(Rung(layout, pace))
        share = self.accuracy(run) / max(run.span[1] - run.span[0], 1e-300)
        # Should the pilot separate into modes and a finer grid not, that one's own steps must not spoil the ladder.
        pace = replace(pace, plan=run.plan, exact=run.exact, tolerance=1e-7, newton=_newton_tolerance(share))
        if not self.smooth and not self.settings.has_grid and self.dimensions < 3 and pace.plan:
            layout = layout.denser(8 if self.dimensions == 1 else 4)  # a melting front needs cells more than steps
            run = self.run(Rung(layout, pace))
        return _Sizing(Rung(layout, pace), run, np.ones(self.dimensions + 1))

    def _least_share(self) -> float:
        """The accuracy as a share of the temperature range, or less, before anything is solved."""
        if not self.settings.accuracy:
            return DEFAULT_ACCURACY
        problem, (low, high) = self.problem, self.simulator.rough_range
        heated = problem.heatings or problem.before or any(c.heat_flux or c.power for c in problem.conditions)
        return 0.0 if heated or low == high else self.settings.accuracy / (high - low)

    def _balanced(self, sizing: _Sizing, halved: Run) -> _Sizing:
        """Find how much error the steps and the cells contribute, and refine each as far as it needs.

        `halved` has twice the pilot's cells and steps. Only where the last grid will be large is each axis tried.
        """
        pilot, run, count = sizing.pilot, sizing.run, self.dimensions
        stepped = self.problem.schedule and not self.explicit and not run.exact
        spaced = self.run(Rung(self.finer(pilot).layout, pilot.pace)) if stepped else halved
        in_time = self._need(spaced, halved) if stepped else 0.0
        factors = self._factors([self._need(run, spaced) / count] * count, in_time)
        if count > 1 and pilot.layout.nodes * (4 * factors[0]) ** count > _SMALL:
            trials = [
                Rung(pilot.layout.refined(twice), pilot.pace) for twice in (1 + np.eye(count, dtype=int)).tolist()
            ]
            factors = self._factors([self._need(run, self.run(trial)) for trial in trials], in_time)
        least = [1.0] * count + [0.2 if stepped else 1.0]  # steps with room to spare need not grow on a restart
        return self._fitted(_Sizing(pilot, run, np.clip(factors, least, 1e5)), 1.0)

    def _factors(self, in_space: list[float], in_time: float) -> Array:
        """Share the allowed error out. Steps are split into whole numbers, and the cells get what that leaves."""
        allowed, axes = 16 * _AIM / SAFETY, max(1, sum(need > 0.2 * max(in_space) for need in in_space))
        for_time = max(allowed / (axes + 1), allowed - _ROUGH * sum(in_space))
        steps = math.sqrt(in_time / for_time)
        left = max(allowed - in_time / self._split(steps) ** self.time_order, allowed / 4)
        return np.array([*(math.sqrt(_ROUGH * need * axes / left) for need in in_space), steps])

    def _split(self, factor: float) -> int:
        return max(1, math.ceil(min(factor, 1e5) ** (2 / self.time_order) - 0.3))

    def _rung(self, sizing: _Sizing) -> Rung:
        split = self._split(sizing.factors[-1])
        return Rung(sizing.pilot.layout.scaled(sizing.factors[:-1].tolist()), replace(sizing.pilot.pace, split=split))

    def _fitted(self, sizing: _Sizing, growth: float) -> _Sizing:
        """With `growth` times the cells and steps, or as near as lets its third grid fit the limits."""
        while True:
            grown = replace(sizing, factors=sizing.factors * growth)
            if (
                self.excess(self.finer(self._rung(grown), 2), sizing.pilot, sizing.run) <= 1
                or grown.factors.max() < 0.2
            ):
                return grown
            growth *= 0.93

    def _ratio(self, run: Run, errors: dict[Path, Array], next_size: float) -> float:
        """The worst error over its allowance, of those that a finer grid is worth solving for."""
        allowed = allowances(run, self.accuracy(run))
        for path in list(allowed):
            lesser = path in run.events or (is_flow(path) and not self.smooth)
            if (lesser and next_size > _LESSER_SHARE) or largest(np.fmax(errors[path], 0.0)) < 3 * noise(run, path):
                del allowed[path]
        return worst(errors, allowed)[0] if allowed else 0.0

    def _resized(self, sizing: _Sizing, ratio: float, runs: list[Run], levels: int, fits: bool) -> _Sizing | None:
        """A finer first grid to start again from, if that costs less than halving once more."""
        if levels == 2 and sizing.is_pilot:
            return balanced if (balanced := self._balanced(sizing, runs[1])).factors.max() > 1 else None
        growth = min((ratio / _AIM) ** (0.5 if levels == 2 else 0.6), 1e3)
        if (
            levels > 2
            and (fits or not self.smooth)
            and not (growth < (1.6 if self.smooth else 1.3) and self.dimensions > 1)
        ):
            return None
        reached = 2.0 ** max(levels - 3, 0)
        larger = self._fitted(sizing, growth * reached)
        return larger if larger.factors.max() > sizing.factors.max() * reached * min(growth * 0.99, 1.25) else None

    def _climb(self) -> tuple[Rung, list[Run], list[Level], dict[Path, Array]]:
        """Halve until the errors are allowed. Gives the last rung, runs and errors, and the levels on the way."""
        sizing, restarts = self._pilot(), 0 if self.settings.has_grid else _MOST_RESTARTS
        rung, runs, levels = sizing.pilot, [sizing.run], [level_of(sizing.run)]
        while True:
            finer = self.finer(rung)
            next_size, ratio, errors = self.excess(finer, rung, runs[-1]), 0.0, {}
            if len(runs) == 2:  # predicted for the third
                ratio = self._need(*runs) * SAFETY / 16 * (_ROUGH / _AIM if sizing.is_pilot else 1)
            elif len(runs) == 3:
                errors = estimate(runs, self.smooth)
                if (ratio := self._ratio(runs[-1], errors, next_size)) <= 1:
                    return rung, runs, levels, errors
            fits = next_size <= 1.05
            if ratio > 1 and restarts and (larger := self._resized(sizing, ratio, runs, len(levels), fits)):
                sizing, restarts, rung = larger, restarts - 1, self._rung(larger)
                runs = [self.run(rung)]
                levels = [level_of(runs[0])]
                continue
            if not fits:
                return rung, runs, levels, estimate(runs, self.smooth) if len(runs) == 2 else errors
            rung = finer
            if len(runs) > 1 or next_size > 0.5 / 2 ** (self.dimensions + 2):  # it may be the last
                rung = Rung(rung.layout, replace(rung.pace, history=True, newton=NEWTON_TOLERANCE))
            runs = [*runs[-2:], self.run(rung)]
            levels.append(level_of(runs[-1]))

    def refine(self) -> tuple[Run, Evidence]:
        rung, runs, levels, errors = self._climb()
        run, accuracy = runs[-1], self.accuracy(runs[-1])
        ratio, path = worst(errors, allowances(run, accuracy)) if errors else (math.inf, ())
        warnings = [self._shortfall(run, errors, path, accuracy)] if ratio > 1 else []
        if self.sweeps:
            run = self.simulator.run(rung.layout)
            errors = {path: errors[path] + change for path, change in difference(runs[-1], run).items() if errors}
        return run, Evidence(errors, accuracy, levels, warnings)

    def _shortfall(self, run: Run, errors: dict[Path, Array], path: Path, accuracy: float) -> str:
        if not errors:
            return (
                "No finer grid than the stated one fits the size limit, so there are no error bars. "
                "Start from a coarser [grid]."
            )
        units, error = self.problem.units, float(np.nanmax(errors[path]))
        if path in run.events:
            what = (
                f"the time {path[1] + ' is reached' if path[1:] else 'to steady state'} is known only to "
                f"±{units.time.show(error, 2)}"
            )
        elif is_flow(path):
            what = f"the heat flow through {path[1]} is known only to ±{units.power.show(error, 2)}"
        else:
            name = (
                path[1]
                if path[0] in ("probes", "furthest")
                else f"the body's {'lowest' if path[1] == 'min' else 'highest'} temperature"
            )
            what = (
                f"{name} is known only to ±{units.difference.show(error, 2)}, "
                f"not the {units.difference.show(accuracy, 2)} wanted"
            )
        return (
            f"The wanted accuracy was not reached within the size limit: {what}. The error bars show what was reached."
        )
