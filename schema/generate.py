"""Writes stemml.xsd from the table of tags and attributes. Run it after changing a row.

XSD 1.0 has ranges only for bare numbers, so the range of a number with a unit is spelled out as a
pattern. tests/markup/test_schema.py holds these types and the product's parsers together.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from pathlib import Path
from textwrap import indent
from xml.sax.saxutils import escape, quoteattr

from stemml_lang.core import limits, units
from stemml_lang.markup.vocabulary.attributes import vocabulary
from stemml_lang.markup.vocabulary.table import Tag
from stemml_lang.markup.vocabulary.values import ValueType

XSD = Path(__file__).with_name("stemml.xsd")
HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by generate.py. -->
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" version="1">
  <xs:annotation><xs:documentation>
    Stem-ML, version 1: markup for pitch and loudness. docs/reference.md explains each tag with
    examples, and docs/schema.md lists the checks of `stemml validate` that a schema cannot make.
  </xs:documentation></xs:annotation>"""
XML = "http://www.w3.org/XML/1998/namespace"  # of xml:lang and xml:id; naming them takes a file

DECIMAL = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)"
EXPONENT = r"[eE][+\-]?[0-9]+"
NUMBER = f"{DECIMAL}({EXPONENT})?"
SPACE = r"\p{Zs}"
# Letters are told by what they are not, since libxml2 does not count hanzi among them.
LETTER, IN_A_WORD = r"([^\p{P}\p{S}\p{Z}\p{Nd}]|_)", r"([^\p{P}\p{S}\p{Z}]|_)"
NAME = rf"{LETTER}({IN_A_WORD}|-)*"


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
    middle = [f"[{first}-{last}]" + "[0-9]" * rest] if first <= last else []
    return below + middle + above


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
        plain = rf"\+?{size(low, high)}" + ("" if low else r"|-(0+(\.0*)?|\.0+)")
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
            marks = f"({'|'.join(filter(None, signs))})" + ("?" if "" in signs else "")
            octaves[f"[{heard}]{marks}"] += str(octave)
    return "(" + "|".join(f"{name}[{digits}]" for name, digits in octaves.items()) + ")"


def points(value: str) -> str:
    time = f"({amount(-DAY, DAY, '[spyw%]')}|{amount(-1000 * DAY, 1000 * DAY, 'ms')})"
    point = f"{time}{SPACE}+({value}){SPACE}*"
    return f"{point}(,{SPACE}*{point})*,?"


def free(*known: str) -> str:
    """A parameter to be fitted. Its unit may be left out where none, or seconds, would do."""
    pattern = rf"\?({LETTER}{IN_A_WORD}*(=({NUMBER})?)?|{NUMBER})?"
    if written := "|".join("m?s" if unit == "s" else unit for unit in known if unit):
        pattern += f"( ?({written}))" + ("?" if {"", "s"} & set(known) else "")
    return pattern


LOW, HIGH, LARGEST = units.LOWEST_HERTZ, units.HIGHEST_HERTZ, units.LARGEST_VALUE
DAY = limits.SECONDS
DIVISOR = "/[1-9]" + "([0-9]" * 5 + ")?" * 5
QUOTED, UNQUOTED = """ ?= ?('[^']*'|"[^"]*")""", """( ?= ?[^ ,'"]+)?"""

# What a type's `others` may name.
PATTERNS = {
    "argument": [rf".*\{{{NAME}\}}.*"],
    "anything": [".*"],
    "blank": [" ?"],
    "filled": [".+"],
    "name": [NAME],
    "params": [f"[ ,]*({NAME}({QUOTED}[ ,]*|{UNQUOTED}[ ,]+))*({NAME}{UNQUOTED})?"],
    "version": [r"1(\.0)?"],
    "position": [r"[+\-]?0*[1-9]" + "([0-9]" * 8 + ")?" * 8],
    "countAndSeconds": [
        f"({amount(-DAY, DAY, '[pyw]')}|{free(*'pyw')}){SPACE}+({clock(-DAY)}|{free('s')})"
    ],
    "note": [notes()],
    "points": [
        r"[^?]*\?.*",  # any that has a free parameter
        points(amount(-LARGEST, LARGEST, "")),
        points(f"{amount(LOW, HIGH, 'Hz')}|{notes()}"),
    ],
    "shapeName": [rf"[!%]?{LETTER}({IN_A_WORD}|[*+!%\-])*"],
    "solfa": ["(do|re|mi|fa|sol?|la|[ts]i)[#b]?('+|,+)?"],
    "fraction": [f"0*[1-9][0-9]*{DIVISOR}"],
    "fractionOrZero": [f"[0-9]+{DIVISOR}"],
    "metre": ["[1-9][0-9]?/(1|2|4|8|16|32|64)"],
    "key": [f"[A-Ga-g][#♯b♭]?[0-7]?({SPACE}*(m|minor|major))?"],
}


def restricted(base: str, facets: list[tuple[str, str]], name: str = "") -> str:
    start = f'<xs:simpleType name="{name}">' if name else "<xs:simpleType>"
    lines = "".join(f"  <xs:{facet} value={quoteattr(text)}/>\n" for facet, text in facets)
    return f'{start}<xs:restriction base="{base}">\n{lines}</xs:restriction></xs:simpleType>'


def members(kind: ValueType) -> Iterator[str]:
    """Of a type's union, those that have no name."""
    if words := list(kind.words):
        yield restricted("xs:token", [("enumeration", word) for word in words])
    patterns = [free(*(one.unit for one in kind.ranges))] if kind.ranges else []
    for low, high, unit in kind.ranges:
        if unit:
            patterns.append(clock(low, high) if unit == "s" else amount(low, high, unit))
        else:
            least, most = units.format_number(low), units.format_number(high)
            # The pattern keeps out NaN.
            facets = [("minInclusive", least), ("maxInclusive", most), ("pattern", NUMBER)]
            yield restricted("xs:integer" if kind.is_whole else "xs:double", facets)
    if patterns:
        yield restricted("xs:token", [("pattern", one) for one in patterns])


def union(name: str, kind: ValueType) -> str:
    others = " ".join(("argument", *kind.others) if kind.takes_arguments else kind.others)
    start = f'<xs:union memberTypes="{others}">' if others else "<xs:union>"
    inside = "".join(indent(one, "  ") + "\n" for one in members(kind))
    return f'<xs:simpleType name="{name}">{start}\n{inside}</xs:union></xs:simpleType>'


def annotation(text: str) -> str:
    return f"<xs:annotation><xs:documentation>{escape(text)}</xs:documentation></xs:annotation>"


def element(tag: Tag, types: dict[ValueType, str]) -> Iterator[str]:
    """The types that it is the first to use are added to `types`, under its name."""
    yield f'<xs:element name="{tag.name}">'
    yield f"  {annotation(tag.about)}"
    if tag.wraps:
        yield '  <xs:complexType mixed="true">'
        yield '    <xs:choice minOccurs="0" maxOccurs="unbounded">'
        yield '      <xs:group ref="tag"/>'
        yield from (f"      {one}" for one in children_of(tag.name))
        yield "    </xs:choice>"
    else:
        yield '  <xs:complexType><xs:simpleContent><xs:extension base="blank">'
    for name, row in tag.attributes.items():
        kind = types.setdefault(row.type, f"{tag.name}.{name}")
        use = ' use="required"' if row.is_required else ""
        yield f'    <xs:attribute name="{name}" type="{kind}"{use}>'
        yield f"      {annotation(row.documentation)}"
        yield "    </xs:attribute>"
    spaces = f"##local {XML}" if tag.name == "use" else XML  # The local ones are its arguments.
    yield f'    <xs:anyAttribute namespace="{spaces}" processContents="skip"/>'
    yield f"  {'' if tag.wraps else '</xs:extension></xs:simpleContent>'}</xs:complexType>"
    yield "</xs:element>"


def children_of(parent: str) -> list[str]:
    tags = vocabulary().values()
    return [f'<xs:element ref="{tag.name}"/>' for tag in tags if tag.parent == parent]


def schema() -> str:
    types: dict[ValueType, str] = {}
    parts = ["\n".join(element(tag, types)) for tag in vocabulary().values()]
    anywhere = "".join(f"  {one}\n" for one in children_of("*"))
    parts.append(f'<xs:group name="tag"><xs:choice>\n{anywhere}</xs:choice></xs:group>')
    parts += [union(name, kind) for kind, name in types.items()]
    for name, patterns in PATTERNS.items():
        parts.append(restricted("xs:token", [("pattern", one) for one in patterns], name))
    return "\n\n".join([HEAD, *(indent(part, "  ") for part in parts)]) + "\n</xs:schema>\n"


if __name__ == "__main__":
    XSD.write_text(schema(), "utf-8")
