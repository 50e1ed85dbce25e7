"""Springs with few constants, fitted by solving again and again."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import optimize

from elastolayer.design.results import SpringModel
from elastolayer.design.target import Target
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.fe.grounds.springs.two_parameter import CORNER_SHARE
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.features import on_triangles

# An error of 1% in settlement weighs as much as one of this many percent in moment.
_SETTLEMENT_WEIGHT = 5.0
_RANGE = math.log(100)
# Zones stay this near to their pressure over their settlement, so that they suit other loads too.
_ZONE_RANGE = math.log(3)
_ZONE_NAMES = ("centre", "inner band", "edge", "corner")


def best_uniform(target: Target) -> SpringModel:
    """The k that leaves the least largest error in settlement."""

    def springs(power: float) -> Springs:
        return target.uniform(target.typical_k * math.exp(power))

    def error(power: float) -> float:
        return float(np.nanmax(np.abs(target.trial(springs(power))[0] - target.settlement)))

    best = optimize.minimize_scalar(
        error, bounds=(-_RANGE, _RANGE), method="bounded", options={"xatol": 1e-4}
    )
    return target.judge(springs(best.x))


def _fit(
    target: Target,
    springs: Callable[[Array], Springs],
    start: Array,
    extra: Callable[[Springs], Array],
    reach: float,
) -> SpringModel:
    """Least squares in the logarithms of the constants, over settlements and moments.

    A rigid footing has no moments to tell one distribution from another, so `extra` misfits stand in.
    """

    def misfit(powers: Array) -> Array:
        trial = springs(start * np.exp(powers))
        settlement, moment = target.trial(trial)
        shape = (moment - target.moment) / target.moment_scale if moment.size else extra(trial)
        parts = (_SETTLEMENT_WEIGHT * (settlement - target.settlement) / target.scale, shape)
        # The last, faint term keeps a constant that matters to nothing near its start.
        return np.concatenate(
            [*(np.nan_to_num(part).ravel() / math.sqrt(part.size) for part in parts), 1e-4 * powers]
        )

    def derivatives(powers: Array) -> Array:
        here = misfit(powers)
        step = 1e-3
        return np.column_stack([(misfit(powers + step * unit) - here) / step for unit in np.eye(len(powers))])

    best = optimize.least_squares(
        misfit, np.zeros(len(start)), derivatives, bounds=(-reach, reach), ftol=1e-3, xtol=1e-3, max_nfev=20
    )
    return target.judge(springs(start * np.exp(best.x)))


class _Zoning:
    """The zones of a body, with the continuum's force on each and the volume that it settles."""

    def __init__(self, target: Target) -> None:
        self.x, self.y, self.zones = target.zones(target.zone_insets)
        self.forces, self.volumes = (
            np.bincount(self.zones.ravel(), measure(self.x, self.y).ravel())
            for measure in (target.forces, target.volumes)
        )
        self.total = target.typical_k * target.scale * target.areas(self.x, self.y).sum()

    def misfit(self, k: Array) -> Array:
        """The error in the force on the first zones, when they have these springs."""
        return np.asarray((k * self.volumes[: len(k)] - self.forces[: len(k)]) / self.total)


def _worse(model: SpringModel, uniform: SpringModel) -> bool:
    """Whether a fit, which is by least squares, has lost to one k in the largest errors."""
    first, second = (
        _SETTLEMENT_WEIGHT * m.settlement_error + np.nan_to_num(m.moment_error) for m in (model, uniform)
    )
    return bool(first > second + 0.01)


def best_zones(target: Target, uniform: SpringModel) -> SpringModel:
    zoning = _Zoning(target)
    typical = target.typical_k
    sound = zoning.forces * zoning.volumes > 0
    start = np.divide(zoning.forces, zoning.volumes, out=np.full(len(sound), typical), where=sound)
    _, first_cells = np.unique(zoning.zones, return_index=True)
    model = _fit(
        target,
        lambda k: Springs(x_edges=zoning.x, y_edges=zoning.y, k=k[zoning.zones]),
        start.clip(typical / 10, typical * 30),
        lambda springs: zoning.misfit(springs.k.ravel()[first_cells]),
        _ZONE_RANGE,
    )
    if _worse(model, uniform):
        even = Springs(
            x_edges=zoning.x, y_edges=zoning.y, k=np.full(zoning.zones.shape, uniform.springs.k.item())
        )
        model = replace(uniform, springs=even, notes=("No zones were found that do better than one k.",))
    elif (stray := np.abs(np.log(model.springs.k.ravel()[first_cells] / start))).max() > math.log(2):
        note = (
            f"The zones' k are fitted to the body's response. That of the {_ZONE_NAMES[stray.argmax()]} is"
            " over twice or under half its pressure over its settlement: take pressures from the grid."
        )
        model = replace(model, notes=(note,))
    inner, edge, _ = target.zone_insets.tolist()
    names = _ZONE_NAMES[: len(start)]
    return replace(model, zones=zoning.zones, zone_names=names, zone_widths=(edge, inner - edge))


def best_two_parameter(target: Target, uniform: SpringModel) -> SpringModel:
    """C1 and C2, with the edge and corner springs that stand for such soil beyond the outline."""
    zoning = _Zoning(target)
    # The share is that of a right angle.
    has_corners = len(target.body.corners) > 0 and not on_triangles(target.body)
    narrowest = target.body.outline.least_width / 2

    def springs(constants: Array) -> Springs:
        k, reach = constants.tolist()
        return target.uniform(k, k * reach**2, k * reach, CORNER_SHARE * k * reach**2 * has_corners)

    start = np.array([target.typical_k / 1.5, min(narrowest / 3, target.soil_below / 5)])
    model = _fit(target, springs, start, lambda springs: zoning.misfit(np.repeat(springs.k, 2)), _RANGE)
    if _worse(model, uniform):
        return replace(uniform, notes=("No C2 was found that does better than one k.",))
    if target.body.no_tension:
        return replace(
            model, notes=("With C1 and C2, the springs let go where the body rises but C2 does not.",)
        )
    return model
