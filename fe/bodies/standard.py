"""Which bodies the fast paths may take for what they seem."""

from elastolayer.model import Beam, Circle, Polygon, Raft, Rectangle, Strip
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
