"""Bodies whose contact no elastic ground can solve."""

from elastolayer.model import Case, UnsupportedError
from elastolayer.model.derived.features import refuse
from elastolayer.model.derived.founding import at_depth, surface_depth
from elastolayer.model.derived.singular import bottomless_surface
from elastolayer.model.loading.loads import ConcentratedLoad
from elastolayer.model.loading.spacing import stands_on


def check_elastic(case: Case) -> None:
    """Refuse what only a subgrade serves."""
    if not case.layers:
        raise UnsupportedError("layers: the finite elements need strata; `solve` puts a body on its subgrade")
    remedy = "give one width, or [subgrade] k in place of the layers"
    refuse(case, "the finite elements on elastic ground", "widths", remedy=remedy)


def check_bodies(case: Case) -> None:
    flexible = case.flexible_loads
    for body in case.bodies:
        rough = getattr(body, "rough", False)
        if body.no_tension and body.depth > surface_depth(case) and not case.has_pit:
            raise UnsupportedError(
                f"{case.key_of(body)}.no_tension: a buried body hangs on the soil above and cannot lift off;"
                ' remove no_tension, or use embedment = "ignored" with no load above it (give backfill the'
                " body's depth)"
            )
        if rough and at_depth(case.sheets, body.depth).any():
            raise UnsupportedError(
                f"{case.key_of(body)}.rough: it lies on a sheet, which holds it already; drop rough"
            )
        if not body.depth and (bottomless_surface(case) or (rough and case.strata[0].E_top == 0)):
            raise UnsupportedError(
                f"{case.layer_key(0)}.E: soil with E = 0 at the surface gives way without bound under"
                f" {case.key_of(body)}; give E > 0, such as the modulus at the depth of the foundation"
            )
        for load in flexible:
            if isinstance(load, ConcentratedLoad) and stands_on(load, body):
                remedy = "move it, or make it that body's own"
                raise UnsupportedError(f"{case.key_of(load)}: it stands on {case.key_of(body)}; {remedy}")
