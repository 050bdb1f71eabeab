"""Writes the types of values at the end of stemml.xsd. Run it after changing `TYPES`.

XSD 1.0 has ranges only for bare numbers, so the range of a number with a unit is spelled out as a
pattern. tests/markup/test_schema.py holds these types and the product's parsers together.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from stemml_lang.core import limits, units
from stemml_lang.markup.vocabulary.attributes import ENGINES, SPEEDS
from stemml_lang.text.kinds import KINDS

XSD = Path(__file__).with_name("stemml.xsd")
MARK = "  <!-- Values. All below is written by values.py. -->\n"

DECIMAL = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)"
EXPONENT = r"[eE][+\-]?[0-9]+"
NUMBER = f"{DECIMAL}({EXPONENT})?"
SPACE = r"\p{Zs}"
# Letters are told by what they are not, since libxml2 does not count hanzi among them.
LETTER, IN_A_WORD = r"([^\p{P}\p{S}\p{Z}\p{Nd}]|_)", r"([^\p{P}\p{S}\p{Z}]|_)"
NAME = rf"{LETTER}({IN_A_WORD}|-)*"
SHAPE_NAME = rf"[!%]?{LETTER}({IN_A_WORD}|[*+!%\-])*"
POSITION = r"[+\-]?0*[1-9]" + "([0-9]" * 8 + ")?" * 8


class Bare(NamedTuple):
    """Numbers with no unit."""

    low: float
    high: float
    base: str = "xs:double"


class Named(NamedTuple):
    """Another type."""

    name: str


def whole(low: str, high: str) -> list[str]:
    """Patterns for the whole numbers from one to the other."""
    if len(low) < len(high):
        return whole(low, "9" * len(low)) + whole("1" + "0" * len(low), high)
    if low == high:
        return [low]
    rest, first, last = len(low) - 1, int(low[0]), int(high[0])
    if first == last:
        return [low[0] + tail for tail in whole(low[1:], high[1:])]
    below = whole(low, low[0] + "9" * rest) if low[1:].strip("0") else []
    above = whole(high[0] + "0" * rest, high) if high[1:].strip("9") else []
    first, last = first + bool(below), last - bool(above)
    return below + [f"[{first}-{last}]" + "[0-9]" * rest] * (first <= last) + above


def fraction(least: str) -> str:
    """The digits after a point that come to at least these."""
    first = int(least[0])
    if not least[1:]:
        return f"[{first}-9][0-9]*"
    return f"([{first + 1}-9][0-9]*|{first}{fraction(least[1:])})"


def size(low: float, high: float) -> str:
    """Decimals with no sign. A bound that is not whole must be a low one, below 1."""
    ways, least = [rf"{high:.0f}(\.0*)?"], max(ceil(low), 1)
    if least < high:
        ways.append(rf"({'|'.join(whole(str(least), f'{high - 1:.0f}'))})(\.[0-9]*)?")
    if low < 1:
        ways.append(r"\." + fraction(str(low)[2:]) if low else r"0\.?|\.[0-9]+")
    return f"0*({'|'.join(ways)})"


def amount(low: float, high: float, unit: str) -> str:
    """A number in a range, and its unit. A pattern cannot weigh an exponent, so any passes."""
    if low < 0:
        plain = rf"[+\-]?{size(0, high)}"
    else:
        plain = rf"\+?{size(low, high)}" + r"|-(0+(\.0*)?|\.0+)" * (low == 0)
    return f"({plain}|{DECIMAL}{EXPONENT})" + (f"{SPACE}*{unit}" if unit else "")


def clock(low: float = 0, high: float = limits.SECONDS) -> str:
    return f"({amount(low, high, 's')}|{amount(1000 * low, 1000 * high, 'ms')})"


def notes() -> str:
    """The names of those that lie among the pitches allowed."""
    letters = defaultdict(list)
    for octave in range(10):
        for sign in ("", "n", "♮", "#", "♯", "##", "b", "♭", "bb"):
            heard = "".join(
                letter + letter.lower()
                for letter in "ABCDEFG"
                if LOW <= units.note_hertz(units.note_number(f"{letter}{sign}{octave}")) <= HIGH
            )
            letters[octave, heard].append(sign)
    octaves = defaultdict(str)
    for (octave, heard), signs in letters.items():
        if heard:
            marks = f"({'|'.join(filter(None, signs))})" + "?" * ("" in signs)
            octaves[f"[{heard}]{marks}"] += str(octave)
    return "(" + "|".join(f"{name}[{digits}]" for name, digits in octaves.items()) + ")"


def points(value: str) -> str:
    time = f"({amount(-DAY, DAY, '[spyw%]')}|{amount(-1000 * DAY, 1000 * DAY, 'ms')})"
    point = f"{time}{SPACE}+({value}){SPACE}*"
    return f"{point}(,{SPACE}*{point})*,?"


def free(*known: str) -> str:
    """A parameter to be fitted, in one of these units."""
    unit = f"( ?({'|'.join(known)}))?" if known else ""
    return rf"\?({LETTER}{IN_A_WORD}*(=({NUMBER})?)?|{NUMBER})?{unit}"


def number(low: float, high: float, *known: str) -> list[object]:
    """With or without one of these units."""
    return [ARGUMENT, free(*known), Bare(low, high), *(amount(low, high, one) for one in known)]


def seconds(high: float) -> list[object]:
    return [ARGUMENT, free("m?s"), Bare(0, high), clock(0, high)]


def share(low: float, high: float) -> list[object]:
    return [free("%"), Bare(low, high), amount(100 * low, 100 * high, "%")]


LOW, HIGH, LARGEST = units.LOWEST_HERTZ, units.HIGHEST_HERTZ, units.LARGEST_VALUE
DAY = limits.SECONDS
ARGUMENT, PITCH = Named("argument"), Named("hertzOrNote")
HERTZ, COUNT = amount(LOW, HIGH, "Hz"), amount(-DAY, DAY, "[pyw]")
DIVISOR = "/[1-9]" + "([0-9]" * 5 + ")?" * 5
QUOTED, UNQUOTED = """ ?= ?('[^']*'|"[^"]*")""", """( ?= ?[^ ,'"]+)?"""

# Each type is a union. A string is a pattern, and a tuple lists words.
TYPES: dict[str, list[object]] = {
    "argument": [rf".*\{{{NAME}\}}.*"],
    "blank": [" ?"],
    "filled": [".+"],
    "name": [NAME],
    "params": [f"[ ,]*({NAME}({QUOTED}[ ,]*|{UNQUOTED}[ ,]+))*({NAME}{UNQUOTED})?"],
    "version": [r"1(\.0)?"],
    "engine": [ENGINES],
    "speed": share(*SPEEDS),
    "kind": [ARGUMENT, tuple(KINDS)],
    "channel": [ARGUMENT, ("pitch", "loudness")],
    "anchor": [ARGUMENT, ("start", "center", "end", "vowel")],
    "syllable": [ARGUMENT, ("stressed", "first", "last"), POSITION],
    "phone": [ARGUMENT, ("onset", "vowel", "coda"), POSITION],
    "time": [ARGUMENT, free("m?s", "[pyw]"), clock(-DAY), COUNT],
    "move": [Named("time"), f"({COUNT}|{free()} ?[pyw]){SPACE}+({clock(-DAY)}|{free('m?s')})"],
    "clockTime": [ARGUMENT, free("m?s"), clock()],
    "duration": [ARGUMENT, free("m?s"), clock(0.001)],
    "factor": [ARGUMENT, *share(0.1, 100)],
    "hertzOrNote": [HERTZ, notes()],
    "level": [*number(-LARGEST, LARGEST, "dB"), free("Hz"), PITCH],
    "rise": number(-LARGEST, LARGEST, "dB"),
    "slope": number(-LARGEST, LARGEST),
    "base": [ARGUMENT, ("source", "relaxed"), free("Hz"), Bare(LOW, HIGH), PITCH],
    "range": number(0, HIGH, "Hz", "%"),
    "scale": [ARGUMENT, ("range", "semitones")],
    "add": number(-10, 10),
    "smooth": seconds(2),
    "droop": number(0, 10_000),
    "overlap": [ARGUMENT, ("blend", "sum")],
    "limit": [ARGUMENT, free("Hz", "dB"), Bare(-200, HIGH), amount(-200, 200, "dB"), PITCH],
    "jitter": number(0, 100),
    "jittercut": seconds(100),
    "seed": [ARGUMENT, free(), Bare(0, 2**32 - 1, "xs:integer")],
    "points": [
        ARGUMENT,
        r"[^?]*\?.*",  # any that has a free parameter
        points(amount(-LARGEST, LARGEST, "")),
        points(f"{HERTZ}|{notes()}"),
    ],
    "shapeName": [ARGUMENT, SHAPE_NAME],
    "shape": [Named("shapeName"), Named("points")],
    "strength": [*number(0, 1000), ("exact",)],
    "proportion": number(0, 1),
    "atype": number(-4, 4),
    "wscale": number(0.001, 1000),
    "edge": [ARGUMENT, ("true", "false")],
    "pitch": [ARGUMENT, rf"{free()} ?Hz", PITCH, "(do|re|mi|fa|sol?|la|[ts]i)[#b]?('+|,+)?"],
    "beats": [*number(0.001, 1000), f"0*[1-9][0-9]*{DIVISOR}"],
    "pickup": [*number(0, 1000), f"[0-9]+{DIVISOR}"],
    "tempo": number(5, 1000),
    "metre": [ARGUMENT, "[1-9][0-9]?/(1|2|4|8|16|32|64)"],
    "key": [ARGUMENT, f"[A-Ga-g][#♯b♭]?[0-7]?({SPACE}*(m|minor|major))?"],
    "tuning": number(220, 880, "Hz"),
    "transpose": number(-60, 60),
    "vibratoRate": number(0.1, 20, "Hz"),
    "depth": number(0, 12),
    "delay": seconds(60),
}


def restrictions(members: list[object]) -> Iterator[tuple[str, list[tuple[str, object]]]]:
    """A base and its facets, for each member that is not another type."""
    for member in members:
        if isinstance(member, Bare):
            bounds = [("minInclusive", member.low), ("maxInclusive", member.high)]
            facets = [(facet, units.format_number(bound)) for facet, bound in bounds]
            yield member.base, [*facets, ("pattern", NUMBER)]  # which keeps out NaN
        elif type(member) is tuple:
            yield "xs:token", [("enumeration", word) for word in member]
    if patterns := [("pattern", member) for member in members if isinstance(member, str)]:
        yield "xs:token", patterns


def lines() -> Iterator[str]:
    for name, members in TYPES.items():
        others = " ".join(member.name for member in members if isinstance(member, Named))
        yield ""
        yield f'  <xs:simpleType name="{name}">'
        yield f'    <xs:union memberTypes="{others}">' if others else "    <xs:union>"
        for base, facets in restrictions(members):
            yield f'      <xs:simpleType><xs:restriction base="{base}">'
            yield from (f"        <xs:{facet} value={quoteattr(text)}/>" for facet, text in facets)
            yield "      </xs:restriction></xs:simpleType>"
        yield "    </xs:union>"
        yield "  </xs:simpleType>"
    yield "</xs:schema>\n"


def schema() -> str:
    return XSD.read_text("utf-8").partition(MARK)[0] + MARK + "\n".join(lines())


if __name__ == "__main__":
    XSD.write_text(schema(), "utf-8")
