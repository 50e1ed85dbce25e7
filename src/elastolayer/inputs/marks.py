"""The mark that a draft leaves in place of a value which the engineer has yet to give."""

from elastolayer.model.base.errors import KeyedError

MARK = "?"


class MarkError(KeyedError):
    """A value that is still marked."""


def refuse_mark(value: object, key: str) -> None:
    if isinstance(value, str) and value.strip() == MARK:
        raise MarkError(key, f"is marked {MARK}; fill it in")


def is_mark(fault: Exception) -> bool:
    return isinstance(fault, MarkError)
