"""The Biot and Fourier numbers of a run."""

from __future__ import annotations

import numpy as np

from isotherm.model.curves import typical
from isotherm.simulation.result import Numbers
from isotherm.simulation.run import Run


def dimensionless_numbers(run: Run) -> Numbers:
    """Properties are volume means at the final mean temperature; h is the area mean, radiation included."""
    model, T = run.instruments.model, run.frames[-1]
    volume = run.instruments.gauges.volume
    exchanging = [c.name for c in model.problem.conditions if not c.insulated]
    extent = min(high - low for low, high in model.problem.geometry.box)
    area = sum(model.surfaces[name].total for name in exchanging)
    length = volume / area if area else extent
    cell = min(float(axis.widths[axis.cells].min()) for axis in model.grid.axes)
    mean = min(max(run.series["temperature", "mean"].item(-1), 0.0), 1e5)
    shares = {s: float(model.block_volumes[blocks].sum()) / volume for s, blocks in model.substances.items()}
    k = (
        sum(share * typical(value, mean) for s, share in shares.items() for value in s.conductivity)
        / model.body.dimensions
    )
    t = 0.0 if run.times is None else float(run.times[-1])
    cooled = [load for load in model.network.loads if load.mode in ("convection", "radiation")]
    cooled_area = sum(model.surfaces[name].total for name in {load.owner for load in cooled})
    with np.errstate(all="ignore"):
        h = sum(float(load.conductance(t, T[load.nodes]).sum()) for load in cooled) / cooled_area if cooled else None
    capacity = sum(share * typical(s.heat_capacity, mean) for s, share in shares.items() if s.heat_capacity)
    return Numbers(
        length=length,
        biot=None if h is None else float(h * length / k),
        fourier=None if run.times is None else float(k / capacity * t / length**2),
        grid_biot=None if h is None else float(h * cell / k),
        grid_fourier=float(k / capacity * run.step / cell**2) if run.step else None,
    )
