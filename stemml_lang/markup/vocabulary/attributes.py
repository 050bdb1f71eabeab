"""What each attribute's text means."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from stemml_lang.core import limits, music, units
from stemml_lang.core.document import Element
from stemml_lang.core.errors import Report, StemmlError, suggest
from stemml_lang.core.free import ACTIVE_TAPE
from stemml_lang.core.units import Point, Quantity
from stemml_lang.text.ipa import read_ipa

NAME = r"[^\W\d][\w-]*"
_SHAPE_NAME = r"[!%]?[^\W\d][\w*+!%-]*"  # wide enough for ToBI
_POSITION = r"\s*[+-]?0*[1-9][0-9]{0,8}\s*"
EXACT = "exact"
SPEEDS = (0.25, 4.0)
ENGINES = ("native", "overlap-add")

Values = dict[str, Any]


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


def _kind(text: str) -> str:
    from stemml_lang.text.kinds import KINDS

    return units.choice(text, KINDS)


def _shape_name(text: str) -> str:
    return text.strip() if re.fullmatch(_SHAPE_NAME, text.strip()) else _name(text)


def _shape(text: str) -> str | tuple[Point, ...]:
    return text.strip() if re.fullmatch(_SHAPE_NAME, text.strip()) else units.points(text)


def _is_a_word(text: str) -> bool:
    """Where a number or a note could stand too."""
    return bool(re.fullmatch(r"\s*[A-Za-z]{4,}\s*", text)) and not text.lower().startswith("inf")


def _strength(text: str) -> float | str:
    if _is_a_word(text):
        return units.choice(text, (EXACT,))
    return units.number(text, 0, 1000)


def _syllable(text: str) -> str | int:
    """`stressed`, or a position that counts from 1, or back from −1."""
    named: dict[str, str | int] = {"stressed": "stressed", "first": 1, "last": -1}
    if text.strip() in named:
        return named[text.strip()]
    if not re.fullmatch(_POSITION, text):
        hint = suggest(text, named, "use `stressed`, `first`, `last`, or count from 1 or from -1")
        raise StemmlError(f"`{text}` does not pick a syllable", hint=hint)
    return int(text)


def _phone(text: str) -> str | int:
    """A part of a syllable, or a position that counts from 1, or back from −1."""
    if re.fullmatch(_POSITION, text):
        return int(text)
    if text.strip() not in (parts := ("onset", "vowel", "coda")):
        hint = suggest(text, parts, "use `onset`, `vowel`, `coda`, or count from 1 or from -1")
        raise StemmlError(f"`{text}` does not pick a phone", hint=hint)
    return text.strip()


def _base(text: str) -> Quantity | str:
    if _is_a_word(text):
        return units.choice(text, ("source", "relaxed"))
    base = units.level(text, ("", "Hz"))
    if base.unit != "note":
        units.within(base.value, units.LOWEST_HERTZ, units.HIGHEST_HERTZ, text, "Hz")
    return base


def _clock_time(text: str, low: float = 0) -> float:
    return units.time(text, units.CLOCK_UNITS, low=low).value


def _move(text: str) -> tuple[Quantity, ...]:
    """A time, or a count along the timeline and then seconds from there: `-1p -40ms`."""
    if steps := re.fullmatch(r"(.*[pyw])\s+(\S.*)", text):
        return units.time(steps[1]), units.time(steps[2], units.CLOCK_UNITS)
    return (units.time(text),)


def _seconds(text: str, high: float) -> float:
    return units.quantity(text, ("", *units.CLOCK_UNITS), 0, high).value


def _number(low: float, high: float) -> Callable[[str], float]:
    return partial(units.number, low=low, high=high)


def _choice(*choices: str) -> Callable[[str], str]:
    return partial(units.choice, choices=choices)


# By attribute, or by tag and attribute where a name has two meanings.
_PARSERS: dict[str, Callable[[str], Any]] = {
    "version": _version,
    "lang": _filled,
    "voice": _filled,
    "engine": _choice(*ENGINES),
    "speed": partial(units.share, low=SPEEDS[0], high=SPEEDS[1]),
    "lexicon": _filled,
    "style": _filled,
    "audio": _filled,
    "alignment": _filled,
    "tier": _filled,
    "duration": lambda text: units.quantity(text, units.CLOCK_UNITS, 0.001, limits.SECONDS).value,
    "channel": _choice("pitch", "loudness"),
    "syllable": _syllable,
    "phone": _phone,
    "anchor": _choice("start", "center", "end", "vowel"),
    "at": units.time,
    "move": _move,
    "base": _base,
    "range": lambda text: units.quantity(text, ("", "Hz", "%"), 0, units.HIGHEST_HERTZ),
    "scale": _choice("range", "semitones"),
    "add": _number(-10, 10),
    "smooth": partial(_seconds, high=2),
    "adroop": _number(0, 10_000),
    "pdroop": _number(0, 10_000),
    "overlap": _choice("blend", "sum"),
    "min": units.level,
    "max": units.level,
    "jitter": _number(0, 100),
    "jittercut": partial(_seconds, high=100),
    "seed": partial(units.whole_number, low=0, high=2**32 - 1),
    "value": units.level,
    "to": units.level,
    "by": lambda text: units.quantity(text, ("", "dB"), -units.LARGEST_VALUE, units.LARGEST_VALUE),
    "rate": units.number,
    "shape": _shape,
    "points": units.points,
    "loudness": units.points,
    "strength": _strength,
    "type": _number(0, 1),
    "atype": _number(-4, 4),
    "wscale": _number(0.001, 1000),
    "time": _clock_time,
    "break to": _clock_time,
    "stretch to": partial(_clock_time, low=0.001),
    "stretch at": _clock_time,
    "stretch by": partial(units.share, low=0.1, high=100),
    "pitch": music.read_pitch,
    "beats": music.read_beats,
    "note at": partial(units.time, units=units.CLOCK_UNITS, low=0),
    "tempo": _number(5, 1000),
    "metre": music.read_metre,
    "pickup": partial(music.read_beats, low=0),
    "key": music.read_key,
    "tuning": lambda text: units.quantity(text, ("", "Hz"), 220, 880).value,
    "transpose": _number(-60, 60),
    "vibrato rate": lambda text: units.quantity(text, ("", "Hz"), 0.1, 20).value,
    "depth": _number(0, 12),
    "delay": partial(_seconds, high=60),
    "ipa": _ipa,
    "as": _filled,
    "kind": _kind,
    "format": _filled,
    "voice name": _filled,
    "mark name": _filled,
    "shape name": _shape_name,
    "downstep": _number(0, 1),
    "edge": _choice("true", "false"),
    "name": _name,
    "macro": _name,
    "href": _filled,
    "params": str,
}


def parse_value(tag: str, attribute: str, text: str) -> Any:
    if "?" in text and (tape := ACTIVE_TAPE.get()):
        tape.attribute = f"{tag} {attribute}"
        return _parse.__wrapped__(tag, attribute, text)
    return _parse(tag, attribute, text)


@lru_cache(maxsize=4096)
def _parse(tag: str, attribute: str, text: str) -> Any:
    return (_PARSERS.get(f"{tag} {attribute}") or _PARSERS[attribute])(text)


def read_value(element: Element, attribute: str, report: Report) -> Any:
    """The attribute's value, or None once its fault is reported."""
    try:
        return parse_value(element.tag, attribute, element.attributes[attribute])
    except StemmlError as error:
        fault = error.diagnostics[0]
        report.error(f"`{attribute}`: {fault.message}", element.locate_value(attribute), fault.hint)
        return None
