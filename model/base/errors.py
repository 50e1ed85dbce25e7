"""The errors that elastolayer raises on purpose, and the wording of their remedies."""

import difflib
from collections.abc import Callable, Collection, Iterable, Sequence

MOST_FAULTS = 20


class InputError(ValueError):
    """Bad input. The message names the key and the remedy."""


class UnsupportedError(InputError):
    """A sound case that the chosen method cannot serve, or that exceeds a stated limit or the machine."""


class KeyedError(InputError):
    """An input error whose key grows as it passes up through the records that hold it."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem

    @property
    def faults(self) -> Sequence["KeyedError"]:
        return (self,)

    def restated(self, key: str, problem: str | None = None) -> "KeyedError":
        """One fault of the same kind, under another key, or in other words."""
        return type(self)(key, problem or self.problem)


class WholeCaseError(KeyedError):
    """A fault that is found by weighing the whole case, and so means nothing while a part is unread."""


class ManyErrors(KeyedError):
    """Several faults found at once, a line for each. Its own key is that of the first."""

    def __init__(self, faults: Sequence[KeyedError]) -> None:
        super().__init__(faults[0].key, faults[0].problem)
        self.args = (faults,)
        self._faults = faults

    def __str__(self) -> str:
        return one_per_line([str(fault) for fault in self._faults])

    @property
    def faults(self) -> Sequence[KeyedError]:
        return self._faults


def one_per_line(messages: Sequence[str]) -> str:
    """The first messages, and a count of any others."""
    lines = list(messages[:MOST_FAULTS])
    if len(messages) > MOST_FAULTS:
        lines.append(f"and {len(messages) - MOST_FAULTS} more")
    return "\n".join(lines)


def joined(faults: Sequence[KeyedError]) -> KeyedError:
    """One error for one fault or several."""
    return faults[0] if len(faults) == 1 else ManyErrors(faults)


def caught(check: Callable[[], object]) -> Sequence[KeyedError]:
    """The faults that a check raises."""
    try:
        check()
    except KeyedError as error:
        return error.faults
    return ()


def raise_all(faults: Iterable[KeyedError]) -> None:
    """Raise the faults together, if there are any."""
    if found := list(faults):
        raise joined(found)


def nearest(word: str, choices: Collection[str]) -> str:
    """Name the choice that a misspelt word most likely means, or else list them all."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f"did you mean '{by_lower_case[close[0]]}'?" if close else f"use one of {', '.join(choices)}"


def check_choice(key: str, value: object, choices: Collection[str], problem: str = "is unknown") -> None:
    if not isinstance(value, str) or value not in choices:
        raise KeyedError(key, f"{value!r:.60} {problem}; {nearest(str(value)[:60], choices)}")
