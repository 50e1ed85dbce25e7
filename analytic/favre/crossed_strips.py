"""The thesis's estimate of the elastic settlement under a rectangle [103, 104]."""

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic.favre.thesis import approximate_strip, far_value
from elastolayer.model.base.arrays import Array


def approximate_rectangle(xi: ArrayLike, eta: ArrayLike, mu: float, mu_b: float, nu: float) -> Array:
    """w E/(p H) = W(xi, mu) W(eta, mu_b)/W_inf: the two strips that cross there, over a boundless load.

    xi = x/H and eta = y/H, and the sides are 2 H mu and 2 H mu_b. W is `approximate_strip` in plane strain.

    Args:
        xi: x/H, with H the layer's depth.
        eta: y/H.
        mu: Half the side along x, over H.
        mu_b: Half the side along y, over H.
        nu: Poisson's ratio.
    """
    both = approximate_strip(xi, mu, nu) * approximate_strip(eta, mu_b, nu)
    return np.asarray(both / (2 * far_value(nu, "plane-strain")))
