"""Springs on a grid: each cell's contact force over the volume that it settles."""

from dataclasses import replace

import numpy as np

from elastolayer.design.results import SpringModel
from elastolayer.design.target import Target
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.model import InputError
from elastolayer.model.base.arrays import Array

GOAL = 0.01

# Cells along the longer side, and how often those on the outline are halved towards it.
_GRIDS = ((10, 1), (20, 2), (40, 4), (80, 6), (140, 8))
# A spring below this share of the typical one holds nothing; a settlement below this share is none.
_SOFTEST, _STILL = 0.05, 2e-3
_RIPPLE = 0.02


def _miss(model: SpringModel) -> float:
    return model.settlement_error + model.settlement_uncertainty * (not model.converged)


def _candidates(target: Target, x: Array, y: Array) -> list[SpringModel]:
    """Plain springs, and if they miss where some k is unsound, springs with a preload there."""
    forces = target.forces(x, y)
    volumes = target.volumes(x, y)
    areas = target.areas(x, y)
    defined = np.abs(volumes) > _STILL * target.scale * areas
    k = np.divide(forces, volumes, out=np.zeros_like(forces), where=defined)
    # Where the body has lifted, the continuum's pressure ripples about zero.
    lifted = target.body.no_tension & (forces <= _RIPPLE * np.abs(forces).sum() / areas.sum() * areas)
    k[lifted] = 0
    under = areas > 0
    negative = k < 0
    undefined = ~defined & ~lifted & under
    unsound = negative.sum() + undefined.sum()
    why = (
        f"{negative.sum()} of {under.sum()} cells would need a negative k and {undefined.sum()} hardly settle"
    )
    models = []
    plain_error = "cannot hold the body"
    try:
        plain = target.judge(
            Springs(x_edges=x, y_edges=y, k=np.where(undefined, target.typical_k, k.clip(min=0)))
        )
    except InputError:
        pass  # No spring is left that could hold the body, which the preloads below mend.
    else:
        note = f"On the grid, {why}; the first have k = 0 and the others a typical k."
        models, plain_error = (
            [replace(plain, notes=(note,) if unsound else ())],
            f"are {plain.settlement_error:.1%} off",
        )
    weak = (k < _SOFTEST * target.typical_k) & under
    if weak.any() and not (models and _miss(models[0]) <= GOAL):
        k = np.where(weak, target.typical_k, k)
        preload = np.divide(forces - k * volumes, areas, out=np.zeros_like(k), where=weak)
        note = (
            f"On the grid, {weak.sum()} of {under.sum()} cells would need a k that is negative, undefined or"
            f" next to nothing, and springs alone {plain_error}. These cells have a typical k and a preload:"
            " apply it to the body as an upward pressure."
        )
        models.append(
            replace(target.judge(Springs(x_edges=x, y_edges=y, k=k, preload=preload)), notes=(note,))
        )
    return models


def grid_springs(target: Target) -> SpringModel:
    """The coarsest grid that gives the settlements to 1%; one more is tried to do without preloads."""
    models: list[SpringModel] = []
    for count, halvings in _GRIDS:
        sufficed = any(_miss(model) <= GOAL for model in models)
        models += _candidates(target, *target.grid_edges(count, halvings))
        good = [model for model in models if _miss(model) <= GOAL]
        plain = [model for model in good if not model.springs.preload.any()]
        if plain or sufficed:
            return (plain or good)[0]
    best = min(models, key=_miss)
    if _miss(best) <= GOAL:
        return best
    return replace(best, converged=False, notes=(*best.notes, f"No grid of springs came within {GOAL:.0%}."))
