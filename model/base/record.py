"""The frozen, validated base of every input, and its number types."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetPydanticSchema,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
    model_validator,
)
from pydantic_core import core_schema

from elastolayer.model.base.errors import KeyedError, joined, raise_all
from elastolayer.model.base.limits import MAX_MAGNITUDE, MIN_MAGNITUDE
from elastolayer.model.base.symbols import remedy_for

# The default of a value that may be given in another way, and that validation then fills in.
DERIVED = math.nan


def _refuse_flag(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _finite(value: float) -> float:
    if not abs(value) <= MAX_MAGNITUDE:
        raise ValueError(f"must be a finite number within ±{MAX_MAGNITUDE:g}, not {value:g}")
    return value


def _positive(value: float) -> float:
    if _finite(value) < MIN_MAGNITUDE:
        bound = "greater than 0" if value <= 0 else f"at least {MIN_MAGNITUDE:g}"
        raise ValueError(f"must be {bound}, not {value:g}")
    return value


def _not_negative(value: float) -> float:
    if _finite(value) < 0:
        raise ValueError(f"must not be negative, as {value:g} is")
    return value if value == 0 else _positive(value)


def as_pair(value: object) -> object:
    """Let a lone number stand for its x component."""
    if isinstance(value, int | float | np.number):
        return (value, 0.0)
    if isinstance(value, list | tuple) and len(value) == 1:
        return (value[0], 0.0)
    return value


def _number_that_is(check: Callable[[float], float]) -> GetPydanticSchema:
    """A checked number. Chained validators would do, but are inspected anew for each field at start-up."""

    def schema(*_: object) -> core_schema.CoreSchema:
        number = core_schema.no_info_before_validator_function(_refuse_flag, core_schema.float_schema())
        return core_schema.no_info_after_validator_function(check, number)

    return GetPydanticSchema(schema)


Number = Annotated[float, _number_that_is(_finite)]
Positive = Annotated[float, _number_that_is(_positive)]
NotNegative = Annotated[float, _number_that_is(_not_negative)]
Pair = Annotated[tuple[Number, Number], BeforeValidator(as_pair)]


def _faults(error: ValidationError) -> Iterator[KeyedError]:
    """pydantic's faults, in our keys and words."""
    faults = error.errors()
    # The places that hold a fault further in.
    inner = {fault["loc"][:depth] for fault in faults for depth in range(len(fault["loc"]))}
    for fault in faults:
        # pydantic counts only the sound items of a list, and would call it short as well.
        if fault["type"] == "too_short" and fault["loc"] in inner:
            continue
        # Lists count from 1, as people count the tables of a file.
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, KeyedError):
            yield from (own.restated(f"{key}.{own.key}".strip(".")) for own in cause.faults)
        else:
            yield KeyedError(key.strip("."), _problem(fault) if cause is None else str(cause))


def _problem(fault: Mapping[str, Any]) -> str:
    """The words for a fault that pydantic found by itself, with none of our checks."""
    if fault["type"] == "float_parsing":
        return f"must be a number in the case's units, not {fault['input']!r:.60}; only files take units"
    if fault["type"] == "missing":
        remedy = "elasticity needs Poisson's ratio too" if fault["loc"] == ("nu",) else "add it"
        return f"is missing; {remedy}"
    if fault["type"] in ("too_long", "too_short"):
        return str(fault["msg"]).replace("Tuple should", "must").replace(" after validation", "")
    wanted = fault["msg"].replace("Input should", "must").replace("valid tuple", "list")
    return f"{wanted.split(', unable')[0]}, not {fault['input']!r:.60}"


class Record(BaseModel):
    """Frozen input that raises `InputError` when it is built wrong. A value of None is one not given.

    Validation fills in what follows from the values given, such as a radius from a diameter. Copies, dumps
    and files hold only what was given, so that the rest follows a change.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, str_strip_whitespace=True, coerce_numbers_to_str=True
    )
    # Where it stands in a case, which decides what a symbol may mean.
    place: ClassVar[str] = ""

    def __init__(self, /, *unnamed: object, **values: Any) -> None:
        if unnamed:
            raise TypeError(
                f"{type(self).__name__} takes keywords only: {', '.join(type(self).model_fields)}"
            )
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise joined(list(_faults(error))) from None

    @model_validator(mode="before")
    @classmethod
    def _given_values(cls, values: Any) -> Any:
        """Refuse unknown keys with a remedy, and leave out the values of None."""
        if not isinstance(values, Mapping):
            return values
        fields = cls.model_fields
        unknown = (str(key) for key in values if key not in fields)
        raise_all(KeyedError(key, f"unknown key; {remedy_for(key, fields, cls.place)}") for key in unknown)
        return {key: value for key, value in values.items() if value is not None}

    @model_serializer(mode="wrap")
    def _dump_given(self, dump: SerializerFunctionWrapHandler) -> Any:
        values = dump(self)
        return values | {key: None for key in self.derived() if key in values}

    def derived(self) -> list[str]:
        """The keys whose values were filled in."""
        fields = type(self).model_fields
        given = self.model_fields_set
        values = vars(self)
        return [key for key in fields if key not in given and values[key] != fields[key].default]

    def _derive(self, **values: object) -> None:
        """Fill in values during validation, without counting them as given."""
        self.__dict__.update(values)

    def _given(self, *keys: str) -> list[str]:
        """Those of the keys that were given."""
        return [key for key in keys if key in self.model_fields_set]

    def _one_of(self, *keys: str, remedy: str = "") -> str:
        """Which of several ways to state a value was taken."""
        given = self._given(*keys)
        if not given:
            raise KeyedError(keys[0], f"is missing; {remedy or 'give ' + ' or '.join(keys)}")
        if len(given) > 1:
            raise KeyedError(given[1], f"give either {given[0]} or {given[1]}, not both")
        return given[0]

    def _alternatives(self) -> tuple[tuple[str, ...], ...]:
        """Groups of keys that state one value in different ways."""
        return ()

    def stated(self, /, **changes: Any) -> dict[str, Any]:
        """The values that were given, with some changed. A new `E` displaces `E_oed`, and so on."""
        new = {key for key, value in changes.items() if value is not None}
        displaced = {key for group in self._alternatives() if new.intersection(group) for key in group}
        return {key: getattr(self, key) for key in self.model_fields_set - displaced} | changes

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with the values in `changes`, by their keys. None takes a value away."""
        return type(self)(**self.stated(**changes))
