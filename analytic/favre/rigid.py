"""Rigid footings in closed form, and the constants of a narrow footing."""

import math
from dataclasses import dataclass

from scipy.special import k0e, k1e

from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.model.base.arguments import check_finite, check_positive


@dataclass(frozen=True)
class Rigid:
    """A rigid footing's `settlement` at its centre and its `tilt` along x and y.

    `edge_force` is the part of the load that its ends, or its whole outline, carry as concentrated forces.
    """

    settlement: float
    tilt: tuple[float, float]
    edge_force: float


def rigid_bar(
    width: float, force: float, alpha: float, beta: float, step: float = 0.0, *, moment: float = 0.0
) -> Rigid:
    """A rigid bar: w = P / (alpha l + 2 gamma sqrt(alpha beta)). `moment` presses down the +x side.

    Args:
        width: The size along x (length).
        force: The vertical force (force).
        alpha: The reaction per unit length of the bar and unit settlement (force/length²).
        beta: The reaction per unit length and unit curvature (force).
        step: How far the ground beside an end stands above it, per unit force on that end (length/force).
        moment: The moment that presses down the +x side (force·length).
    """
    check_positive(width=width)
    check_finite(force=force, moment=moment)
    ground = Foundation(alpha, beta, step)
    ends = 2 * ground.gamma * ground.edge_stiffness
    rocking = alpha * width**3 / 12 + ends * width / 2 * (width / 2 + ground.decay_length)
    settlement = force / (alpha * width + ends)
    return Rigid(settlement, (moment / rocking, 0.0), ends * settlement)


def rim_stiffness(radius: float, ground: Foundation) -> tuple[float, float]:
    """The ground's force per unit length of a circular rim that settles by 1, and by cos(angle)."""
    if not ground.beta:
        return (0.0, 0.0)
    rim = radius / ground.decay_length
    ratio = float(k1e(rim) / k0e(rim))
    return (ground.edge_stiffness * ratio, ground.edge_stiffness * (1 / ratio + 1 / rim))


def rigid_circle(
    radius: float, force: float, alpha: float, beta: float, step: float = 0.0, *, moment: float = 0.0
) -> Rigid:
    """A rigid circle, whose rim carries the force K per unit length, with the drop `step` K beside it.

    Args:
        radius: The radius (length).
        force: The vertical force (force).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
        step: How far the ground beside the edge stands above it, per unit force on a unit length of edge
            (length²/force).
        moment: The moment that presses down the +x side (force·length).
    """
    check_positive(radius=radius)
    check_finite(force=force, moment=moment)
    even, odd = rim_stiffness(radius, Foundation(alpha, beta, step))
    area = math.pi * radius**2
    rim = 2 * math.pi * radius * even / (1 + step * even)
    rocking = area * (alpha * radius**2 / 4 + (beta + odd * radius) / (1 + step * odd))
    settlement = force / (alpha * area + rim)
    return Rigid(settlement, (moment / rocking, 0.0), rim * settlement)


def narrow_footing(width: float, alpha: float, beta: float, step: float = 0.0) -> tuple[float, float, float]:
    """alpha*, beta* and the end step of a long footing in 3-D that is rigid across its `width` [23, 24, 95].

    Give plane strain's constants, with step = kappa/E. The results are per unit length and serve `strip`,
    `finite_bar` and `rigid_bar`. alpha0* = alpha* H/(E width) and beta0* = beta*/(E width H).

    Args:
        width: The footing's width (length).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
        step: How far the ground beside the edge stands above it, per unit force on a unit length of edge
            (length²/force).
    """
    check_positive(width=width)
    narrow = Foundation(alpha, beta, step).narrowed(width)
    return (narrow.alpha, narrow.beta, narrow.step)
