"""Which bodies the fast paths may take for what they seem."""

from elastolayer.model import Beam, Case, Circle, Polygon, Raft, Rectangle, Strip, UnsupportedError
from elastolayer.model.case import Body

_STANDARD = (Strip, Rectangle, Circle, Polygon, Beam, Raft)


def is_standard(body: Body) -> bool:
    """Whether a body has the elements of a standard kind, and none that were registered for its own class."""
    if type(body) in _STANDARD:
        return True
    # Closed forms need not wait for this import.
    from elastolayer.fe.bodies.kinds import cut_into_elements

    own = cut_into_elements.dispatch(type(body))
    return any(own is cut_into_elements.dispatch(kind) for kind in _STANDARD)


def refuse_new_kinds(case: Case, who: str) -> None:
    """Refuse a body with elements of its own, which `who` would take for the kind that it extends."""
    for body in case.bodies:
        if not is_standard(body):
            raise UnsupportedError(f"{case.key_of(body)}: {who} does not know a {type(body).__name__}")
