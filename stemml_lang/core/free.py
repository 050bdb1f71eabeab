"""Free parameters: `?`, `?2`, `?name` and `?name=2`.

To fit them, markup is read and placed once with each as a `Traced` number. That behaves as its
start value, and writes all arithmetic done with it on a `Tape`. The fitter replays the tape with
other values, so placement and the rule language need know nothing of fitting.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, TypeVar

from stemml_lang.core.errors import Location, StemmlError, offering
from stemml_lang.core.sharing import assigned

T = TypeVar("T")

# `@12:` is ours. It says which place in the source a `?` stands at, or which traced value it is.
_FREE = re.compile(
    r"\s*\?(?:@(?P<place>\d+):)?(?:(?P<name>[^\W\d]\w*)(?:=|(?=%?\s*$)))?"
    r"(?P<start>[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)?\s*(?P<unit>[A-Za-z%]*)\s*"
)


class Op(IntEnum):
    LINEAR = 0  # c0 + c1·a + c2·b
    TIMES = 1
    POWER = 2
    ABSOLUTE = 3
    LOGARITHM = 4


@dataclass
class Parameter:
    """`attribute` is where it was first met, and `unit` how it is written there."""

    node: int
    name: str | None
    place: int | None
    attribute: str
    unit: str
    start: float
    low: float = -math.inf
    high: float = math.inf


class Tape:
    """Node 0 is the constant 1. `hertz` is where a free pitch starts. `held` names stay put."""

    def __init__(
        self,
        hertz: float = 100.0,
        starts: Mapping[object, float] | None = None,
        held: Collection[str] = (),
    ) -> None:
        self.steps: list[tuple[Op, int, int, float, float, float]] = [(Op.LINEAR, 0, 0, 1, 0, 0)]
        self.depths = [0]
        self.parameters: dict[object, Parameter] = {}
        self.places: dict[int, tuple[object, str]] = {}  # its parameter, and any unit to add
        self.shapes: list[Sequence[float]] = []
        self.dead_ends: set[Location] = set()  # expressions that a gradient cannot pass
        self.attribute = ""  # the tag and attribute that are being read
        self.usual = 0.0  # where a bare `?` starts there
        self._hertz, self._starts, self._held = hertz, starts or {}, held
        self._values: dict[object, Traced] = {}

    def record(self, value: float, op: Op, a: int, b: int = 0, *c: float) -> Traced:
        self.steps.append((op, a, b, *(c or (0.0, 0.0, 0.0))))  # type: ignore[arg-type]
        self.depths.append(max(self.depths[a], self.depths[b]) + 1)
        return Traced.make(value, self, len(self.steps) - 1)

    def node_of(self, value: float) -> int:
        if isinstance(value, Traced):
            return value.node
        return self.record(value, Op.LINEAR, 0, 0, value, 0, 0).node

    def parameter(
        self,
        key: object,
        start: float,
        name: str | None = None,
        place: int | None = None,
        unit: str = "",
    ) -> Traced:
        if key not in self._values:
            start = self._starts.get(key, start)
            self._values[key] = traced = self.record(start, Op.LINEAR, 0)
            self.depths[-1] = 0
            self.parameters[key] = Parameter(traced.node, name, place, self.attribute, unit, start)
            traced.line = self.parameters[key], 1.0, 0.0
        return self._values[key]

    def text_for(self, value: Traced) -> str:
        """What stands for a computed value in an attribute."""
        self._values[-value.node] = value
        return f"?@0{value.node}:"

    def read(self, match: re.Match[str], name: str | None, unit: str, implied: str) -> float:
        if (match["place"] or "").startswith("0"):
            if -int(match["place"]) not in self._values:
                raise _not_free(match[0])
            return self._values[-int(match["place"])]
        place = int(match["place"]) if match["place"] else None
        key = name or place or object()
        if place:
            self.places[place] = key, implied
        if name in self._held:
            return self._starts[name]
        usual = self.usual
        if self.attribute == "set base" or (unit == "Hz" and not usual):
            usual = self._hertz
        start = float(match["start"] or usual * (1000 if unit == "ms" else 1))
        return self.parameter(key, start, name, place, unit or implied)


class Traced(float):
    """`line` is (parameter, slope, offset) while it is a straight line in one parameter."""

    tape: Tape
    node: int
    line: tuple[Parameter, float, float] | None = None

    @classmethod
    def make(cls, value: float, tape: Tape, node: int) -> Traced:
        traced = cls(value)
        traced.tape, traced.node = tape, node
        return traced

    def _linear(self, offset: float, own: float, other: float = 0.0, times: float = 0.0) -> Traced:
        if isinstance(other, Traced):
            value = offset + own * float(self) + times * float(other)
            return self.tape.record(value, Op.LINEAR, self.node, other.node, offset, own, times)
        offset += times * other
        result = self.tape.record(
            offset + own * float(self), Op.LINEAR, self.node, 0, offset, own, 0
        )
        if self.line and own:
            result.line = self.line[0], own * self.line[1], offset + own * self.line[2]
        return result

    def __add__(self, other: float) -> Traced:
        return self._linear(0, 1, other, 1)

    def __sub__(self, other: float) -> Traced:
        return self._linear(0, 1, other, -1)

    def __rsub__(self, other: float) -> Traced:
        return self._linear(0, -1, other, 1)

    def __neg__(self) -> Traced:
        return self._linear(0, -1)

    def __mul__(self, other: float) -> Traced:
        if isinstance(other, Traced):
            return self.tape.record(float(self) * float(other), Op.TIMES, self.node, other.node)
        return self if other == 1 else self._linear(0, other)

    def __truediv__(self, other: float) -> Traced:
        return self * other**-1

    def __rtruediv__(self, other: float) -> Traced:
        return self**-1 * other

    def __pow__(self, other: float, mod: None = None) -> Traced:
        return self.tape.record(
            float(self) ** float(other), Op.POWER, self.node, self.tape.node_of(other)
        )

    def __rpow__(self, other: float, mod: None = None) -> Traced:
        return self.tape.record(other ** float(self), Op.POWER, self.tape.node_of(other), self.node)

    def __abs__(self) -> Traced:
        return self.tape.record(abs(float(self)), Op.ABSOLUTE, self.node)

    __radd__ = __add__
    __rmul__ = __mul__


ACTIVE_TAPE: ContextVar[Tape | None] = ContextVar("tape", default=None)


def tracing(tape: Tape) -> AbstractContextManager[Tape]:
    return assigned(ACTIVE_TAPE, tape)


def read_free(text: str, units: Collection[str]) -> tuple[float, str]:
    """The value and unit of a free parameter. With no tape, the value is its start."""
    match = _FREE.fullmatch(text)
    if not match:
        raise _not_free(text)
    name, unit = match["name"], match["unit"]
    if name in units and not match["start"]:
        name, unit = None, name
    implied = "s" if not unit and "" not in units and "s" in units else ""
    if (unit or implied) not in units:
        choices = [f"?{one}" for one in units]
        hint: str = offering(
            "write one of " + ", ".join(f"`{one}`" for one in choices), text, *choices
        )
        raise StemmlError(f"`{text}` needs a unit", hint=hint)
    if tape := ACTIVE_TAPE.get():
        return tape.read(match, name, unit, implied), unit or implied
    if not match["start"]:
        hint = "find it with `stemml fit`, or give it a start, as in `?2`"
        raise StemmlError(f"`{text.strip()}` is a free parameter with no value", hint=hint)
    return float(match["start"]), unit or implied


def _not_free(text: str) -> StemmlError:
    hint = "write `?`, `?2`, `?name` or `?name=2`"
    return StemmlError(f"`{text}` is not a free parameter", hint=hint)


def keep_within(value: float, low: float, high: float) -> float:
    """Bound the parameter behind a value. If there is not just one, the value is clamped."""
    if not isinstance(value, Traced):
        return value
    if value.line is None:
        return least(greatest(value, low), high) if math.isfinite(high - low) else value
    parameter, slope, offset = value.line
    ends = sorted([(low - offset) / slope, (high - offset) / slope])
    parameter.low = min(max(parameter.low, ends[0]), parameter.start)
    parameter.high = max(min(parameter.high, ends[1]), parameter.start)
    return value


def root_or_logarithm(name: str, value: float) -> float:
    """`sqrt` or `log`. While it is fitted, the value is kept above 0."""
    plain: float = getattr(math, name)(value)
    if not isinstance(value, Traced) or not value:
        return plain
    above = greatest(keep_within(value, 1e-9, math.inf), 1e-9)
    return above**0.5 if name == "sqrt" else value.tape.record(plain, Op.LOGARITHM, above.node)


def note_loss(where: Location, given: Sequence[object], result: T) -> T:
    """Pass on a result, noting on the tape if it depends on a parameter and is not traced."""
    if not isinstance(result, Traced):
        for value in given:
            if isinstance(value, Traced):
                value.tape.dead_ends.add(where)
    return result


def greatest(a: Any, b: Any) -> Any:
    """As `max`, in a form that a tape can replay with other values."""
    return (a + b + abs(a - b)) / 2 if isinstance(a, Traced) or isinstance(b, Traced) else max(a, b)


def least(a: Any, b: Any) -> Any:
    return -greatest(-a, -b)
