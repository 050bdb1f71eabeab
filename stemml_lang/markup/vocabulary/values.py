"""The types of values: how each is parsed, and what the schema, rules and editors know of it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import or_
from typing import Any, NamedTuple

from stemml_lang.core import limits, music, units
from stemml_lang.core.errors import StemmlError, suggest
from stemml_lang.core.reach import OWN_SENTENCE, Reach
from stemml_lang.core.units import LARGEST_VALUE, NUMBER, Point, Quantity
from stemml_lang.text.ipa import read_ipa

EXACT = "exact"
SPEEDS = (0.25, 4.0)
ENGINES = ("native", "overlap-add")
NAME = r"[^\W\d][\w-]*"
_SHAPE_NAME = r"[!%]?[^\W\d][\w*+!%-]*"  # wide enough for ToBI
_POSITION = r"\s*[+-]?0*[1-9][0-9]{0,8}\s*"
_SYLLABLES: dict[str, str | int] = {"stressed": "stressed", "first": 1, "last": -1}

_DIGITS = r"[+-]?[0-9.][0-9.eE+-]*\s*"
_CLOCK_FORM = rf"{_DIGITS}m?s"
_TIME_FORM = rf"{_CLOCK_FORM}|{_DIGITS}[pyw]"
_LEVEL_FORM = rf"{NUMBER}|{_DIGITS}(Hz|dB|%)|[A-Ga-g](##|bb|[#♯b♭n♮])?-?[0-9]"


class Range(NamedTuple):
    """The numbers in one unit. Seconds may also be written in `ms`."""

    low: float
    high: float
    unit: str = ""


@dataclass(frozen=True)
class ValueType:
    """A value is a number in one of the `ranges`, one of the `words`, or one of the `others`."""

    parse: Callable[[str], Any]
    ranges: tuple[Range, ...] = ()
    words: Iterable[str] = ()
    # The names of patterns in schema/generate.py.
    others: tuple[str, ...] = ()
    # What it must look like even where nothing reads it, as in a library's macro. Its range is
    # checked when it is used. Text, such as a name or a list of points, has no form.
    form: str | None = None
    takes_arguments: bool = True
    is_text: bool = False  # so a `?` in it is no free number
    is_whole: bool = False
    is_per_second: bool = False

    def may_wait(self, text: str) -> bool:
        """Whether a value need not be parsed until it is used."""
        if self.form is None:
            return True
        # A macro's argument or a fit may fill it in later.
        is_open = self.takes_arguments or bool(self.ranges)
        return is_open and bool(re.fullmatch(rf"(?s){self.form}|\?.*|.*\{{.+\}}.*", text.strip()))


def number(low: float = -LARGEST_VALUE, high: float = LARGEST_VALUE) -> ValueType:
    return ValueType(partial(units.number, low=low, high=high), (Range(low, high),), form=NUMBER)


def whole_number(low: int, high: int) -> ValueType:
    parse = partial(units.whole_number, low=low, high=high)
    return replace(number(low, high), parse=parse, is_whole=True)


def per_second(low: float = -LARGEST_VALUE, high: float = LARGEST_VALUE) -> ValueType:
    return replace(number(low, high), is_per_second=True)


def quantity(low: float, high: float, *known: str) -> ValueType:
    """With one of these units, which it keeps, or with none."""
    parse = partial(units.quantity, units=("", *known), low=low, high=high)
    ranges = tuple(Range(low, high, unit) for unit in ("", *known))
    return ValueType(parse, ranges, form=_LEVEL_FORM)


def hertz(low: float, high: float) -> ValueType:
    kind = quantity(low, high, "Hz")
    return replace(kind, parse=lambda text: kind.parse(text).value)


def seconds(high: float, order: tuple[str, str] = ("", "s")) -> ValueType:
    """With or without a unit. A rule's faults name the two in this `order`."""
    return ValueType(
        lambda text: units.quantity(text, ("", *units.CLOCK_UNITS), 0, high).value,
        tuple(Range(0, high, unit) for unit in order),
        form=f"{NUMBER}|{_CLOCK_FORM}",
    )


def clock_time(low: float = 0, high: float = limits.SECONDS) -> ValueType:
    return ValueType(
        lambda text: units.quantity(text, units.CLOCK_UNITS, low, high).value,
        (Range(low, high, "s"),),
        form=_CLOCK_FORM,
    )


def share(low: float, high: float) -> ValueType:
    ranges = Range(low, high), Range(100 * low, 100 * high, "%")
    return ValueType(partial(units.share, low=low, high=high), ranges, form=_LEVEL_FORM)


def beats(low: float) -> ValueType:
    fractions = "fraction" if low else "fractionOrZero"
    return ValueType(partial(music.read_beats, low=low), (Range(low, 1000),), others=(fractions,))


def choice(*words: str) -> ValueType:
    return ValueType(partial(units.choice, choices=words), words=words, form="(?!)")


def or_word(kind: ValueType, *words: str) -> ValueType:
    def parse(text: str) -> Any:
        # It takes four letters to be neither a note nor a misspelt number.
        if re.fullmatch(r"\s*[A-Za-z]{4,}\s*", text) and not text.lower().startswith("inf"):
            return units.choice(text, words)
        return kind.parse(text)

    return replace(kind, parse=parse, words=words)


def _version(text: str) -> int:
    if text.strip() not in ("1", "1.0"):
        hint = "this release reads version 1; a newer file needs a newer stemml-lang"
        raise StemmlError(f"Stem-ML version `{text}` is not known", hint=hint)
    return 1


def _name(text: str) -> str:
    if not re.fullmatch(NAME, text.strip()):
        hint = "start with a letter, and go on with letters, digits, `-` or `_`"
        raise StemmlError(f"`{text}` is not a name", hint=hint)
    return text.strip()


def _filled(text: str) -> str:
    if not text.strip():
        raise StemmlError("the value is empty")
    return text.strip()


def _ipa(text: str) -> str:
    read_ipa(text)
    return text.strip()


class _Kinds:
    """Those of `<pronounce>`. Their readers take long to import, and few documents need them."""

    def __iter__(self) -> Iterator[str]:
        from stemml_lang.text.kinds import KINDS

        return iter(KINDS)


def _shape_name(text: str) -> str:
    return text.strip() if re.fullmatch(_SHAPE_NAME, text.strip()) else _name(text)


def reach_of_points(shape: str | tuple[Point, ...]) -> Reach:
    """A shape is cut at its phrase's edge, so only the times that count words depend on others."""
    times = () if isinstance(shape, str) else (point.time for point in shape)
    return reduce(or_, (Reach.of(time) for time in times if time.unit in "pyw"), OWN_SENTENCE)


def _shape(text: str) -> str | tuple[Point, ...]:
    return text.strip() if re.fullmatch(_SHAPE_NAME, text.strip()) else units.points(text)


def _part(what: str, named: dict[str, str | int], form: str | None = None) -> ValueType:
    """By its name, or by a position that counts from 1, or back from −1."""

    def parse(text: str) -> str | int:
        if text.strip() in named:
            return named[text.strip()]
        if not re.fullmatch(_POSITION, text):
            names = ", ".join(f"`{name}`" for name in named)
            hint = suggest(text, named, f"use {names}, or count from 1 or from -1")
            raise StemmlError(f"`{text}` does not pick a {what}", hint=hint)
        return int(text)

    return ValueType(parse, words=tuple(named), others=("position",), form=form)


def _base(text: str) -> Quantity:
    base = units.level(text, ("", "Hz"))
    if base.unit != "note":
        units.within(base.value, units.LOWEST_HERTZ, units.HIGHEST_HERTZ, text, "Hz")
    return base


def _move(text: str) -> tuple[Quantity, ...]:
    """A time, or a count along the timeline and then seconds from there: `-1p -40ms`."""
    if steps := re.fullmatch(r"(.*[pyw])\s+(\S.*)", text):
        return units.time(steps[1]), units.time(steps[2], units.CLOCK_UNITS)
    return (units.time(text),)


def _level(parse: Callable[[str], Any], *ranges: Range) -> ValueType:
    """A pitch in Hz or as a note, or a number in one of these ranges."""
    audible = Range(units.LOWEST_HERTZ, units.HIGHEST_HERTZ, "Hz")
    return ValueType(parse, (*ranges, audible), others=("note",), form=_LEVEL_FORM)


VERSION = ValueType(_version, others=("version",), form="(?!)", takes_arguments=False)
FILLED = ValueType(_filled, others=("filled",), takes_arguments=False, is_text=True)
TEXT = replace(FILLED, others=("anything",))  # where an empty value asks for the default
IPA = replace(FILLED, parse=_ipa)
PLAIN_NAME = replace(FILLED, parse=_name, others=("name",))
PARAMS = ValueType(str, others=("params",), takes_arguments=False)
KIND = ValueType(lambda text: units.choice(text, list(_Kinds())), words=_Kinds(), form="(?!)")
BOOLEAN = replace(choice("true", "false"), form=None)
SYLLABLE = _part("syllable", _SYLLABLES, "[+-]?[0-9]+")
PHONE = _part("phone", {name: name for name in ("onset", "vowel", "coda")})
TIME = ValueType(
    units.time,
    tuple(Range(-limits.SECONDS, limits.SECONDS, unit) for unit in "spyw"),
    form=_TIME_FORM,
)
MOVE = replace(TIME, parse=_move, others=("countAndSeconds",), form=rf"{_TIME_FORM}|.+[pyw]\s.+")
ONSET = replace(
    TIME, parse=partial(units.time, units=units.CLOCK_UNITS, low=0), ranges=clock_time().ranges
)
LEVEL = _level(units.level, *quantity(-LARGEST_VALUE, LARGEST_VALUE, "dB").ranges)
RISE = quantity(-LARGEST_VALUE, LARGEST_VALUE, "dB")
LIMIT = _level(units.level, Range(-200, units.HIGHEST_HERTZ), Range(-200, 200, "dB"))
BASE = or_word(_level(_base, Range(units.LOWEST_HERTZ, units.HIGHEST_HERTZ)), "source", "relaxed")
PITCH = replace(_level(music.read_pitch), others=("note", "solfa"), form=None)
POINTS = ValueType(units.points, others=("points",))
SHAPE_NAME = ValueType(_shape_name, others=("shapeName",))
SHAPE = ValueType(_shape, others=("shapeName", "points"))
METRE = ValueType(music.read_metre, others=("metre",))
KEY = ValueType(music.read_key, others=("key",))
