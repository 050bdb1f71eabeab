"""Signs and operators, and the marks that join two numbers."""

import re
import unicodedata

from stemml_lang.text.cursor import Cursor, Guess, Reading, say
from stemml_lang.text.reading.amounts import MANY, find_symbol, name_of
from stemml_lang.text.tables import join
from stemml_lang.text.wordings.units import CURRENCY_SIGNS
from stemml_lang.text.wordings.wording import FullWording, Number, Wording

_NEXT_NUMBER = rf"(?=[-−]?[{CURRENCY_SIGNS}]?\.?([0-9]+))"
_AMOUNT = rf"([0-9][0-9.,:]*)( ?[%°'{CURRENCY_SIGNS}]?[^\W\d]{{0,4}}| ?[ap]\.m)"
_MATHS = r"[-−+*×÷/^().,0-9a-z ]"
_RAISED = "⁰¹²³⁴-⁹"
_NO_MINUS = Guess("has a minus sign, for which this language has no word here")
_NO_RANGE = Guess("opens a range, whose dash is not spoken in this language")
_NO_PER = Guess("is followed by a slash, which is not spoken in this language")


def read_sign(cursor: Cursor, wording: Wording) -> Reading | None:
    """An operator, a number's sign, or a unit or currency that has no number."""
    if cursor.word[0] in "-−–":
        minus = wording.signs.get("-")
        return say(cursor.at + 1, minus or "−", None if minus else _NO_MINUS)
    if isinstance(wording, FullWording):
        if both := cursor.match(r"\+/-|\+-(?= ?[0-9])"):
            return say(both.end(), wording.signs["±"])
        if doubled := cursor.match("§§|==+"):
            return say(doubled.end(), wording.signs.get(doubled[0], wording.signs["="]))
    if cursor.word == "~" and wording.to and cursor.follows(r"[0-9%°][CF]? ?"):
        return say(cursor.end, wording.to)
    if cursor.word in wording.signs:
        return say(cursor.end, wording.signs[cursor.word])
    if not cursor.word[0].isalnum() and (unit := find_symbol(cursor, cursor.at, wording)):
        name, guess = name_of(unit.symbol, MANY, wording)
        return say(unit.end, join(*name), guess)
    return None


def read_power(cursor: Cursor, wording: FullWording) -> Reading | None:
    """Raised digits after a number or a letter. After a word they mark a footnote."""
    raised = cursor.match(f"(⁻)?([{_RAISED}]{{1,6}})")
    if not raised or not cursor.follows(r"[0-9)]|(?:\b|[0-9])[^\W\d_]{1,2}"):
        return None
    digits = unicodedata.normalize("NFKC", raised[2])
    if not raised[1] and digits in wording.powers:
        return say(raised.end(), wording.powers[digits])
    minus = wording.signs["-"] if raised[1] else ""
    return say(raised.end(), join(wording.signs["^"], minus, wording.number(Number(digits))))


def read_rate(cursor: Cursor, wording: FullWording) -> Reading | None:
    """A unit such as km/h, with no number before it."""
    is_compound = cursor.line.startswith("/", cursor.end)
    unit = find_symbol(cursor, cursor.at, wording) if is_compound else None
    if not unit or "/" not in unit.symbol:
        return None
    return say(unit.end, join(*name_of(unit.symbol, MANY, wording)[0]))


def read_joint(cursor: Cursor, wording: Wording) -> Reading | None:
    """The mark between what was just read and the next number or letter."""
    dash = cursor.match(rf"(?:[-–]| [-–] ){_NEXT_NUMBER}")
    if dash and (before := cursor.follows(_AMOUNT)):
        return _read_dash(cursor, dash, before, wording)
    if not isinstance(wording, FullWording):
        slash = cursor.follows(_AMOUNT) and cursor.match(r"/(?=[^\W\d])")
        return slash and say(slash.end(), "", _NO_PER)
    if dash and cursor.follows(r"\b(?:GMT|UTC|[nxyz])"):
        return say(dash.end(), wording.signs["-"])
    mark = cursor.match(r" ?([-–/]) ?(?=[0-9(]|[a-z]\b)")
    if mark and cursor.follows(r"[0-9%²³]|(?:\b|[0-9])[a-z]") and _is_in_an_equation(cursor):
        return say(mark.end(), wording.signs[mark[1].replace("–", "-")])
    return _read_between_numbers(cursor, wording) if cursor.follows("[0-9%²³]") else None


def _read_between_numbers(cursor: Cursor, wording: FullWording) -> Reading | None:
    signs = wording.signs
    if slash := cursor.match(rf" / {_NEXT_NUMBER}|/(?=\(|[a-z]\b)"):
        return say(slash.end(), signs["/"])
    if cursor.match("/[0-9]") and cursor.follows("[.,][0-9]+"):
        return say(cursor.at + 1, wording.over)
    if cursor.match(r"\.[0-9]"):
        return say(cursor.at + 1, wording.points["."])
    if cross := cursor.match(rf"(?<!\b0)(?:x| x ){_NEXT_NUMBER}"):
        return say(cross.end(), signs["×"] if _is_in_an_equation(cursor) else wording.by)
    exponent = cursor.match(r"e(?:(-)|\+)?(?=[0-9])")
    if exponent and (len(exponent[0]) > 1 or cursor.follows(r"\.[0-9]+")):
        ten = join(signs["×"], wording.cardinal(10), signs["^"])
        return say(exponent.end(), join(ten, signs["-"] if exponent[1] else ""))
    return None


def _read_dash(
    cursor: Cursor, dash: re.Match[str], before: re.Match[str], wording: Wording
) -> Reading | None:
    """A range rises, and a score falls. A chain such as 1-2-3, or a code, is only its numbers."""
    if _is_in_an_equation(cursor):
        return say(dash.end(), wording.signs.get("-", "−"))
    if cursor.follows("[0-9]-[0-9]+|[A-Za-z]-?[0-9]+") or cursor.match("-[0-9]+-[0-9]"):
        return None
    after = cursor.match(r"\D{0,2}([0-9][0-9.,:]{0,20})", dash.end())
    low, high = _size(before[1]), _size(after[1] if after else "")
    years = re.fullmatch("[12][0-9]{3}", before[1]) and len(dash[1]) == 2 and high > low % 100
    if cursor.match("[-–][-−]") and cursor.follows("[-−][0-9.,]+"):  # as in -5--3
        return say(dash.end() + 1, join(wording.to, wording.signs.get("-", "−")))
    if low < high or years or before[2] or ":" in before[1] or dash[0] == "–":
        return say(dash.end(), wording.to, None if wording.to else _NO_RANGE)
    if " " in dash[0] and cursor.match(r"[0-9.,]+(?:[?.!]|$)", dash.end()):
        return say(dash.end(), wording.signs.get("-", "−"))
    is_a_score = dash[0] == "-" and high < low < 100 and (low, high) != (24, 7)
    return (
        say(dash.end(), wording.ratio) if is_a_score and isinstance(wording, FullWording) else None
    )


def _size(digits: str) -> float:
    whole, *decimals = re.split(r"[.,:](?![0-9]{3}\b)", digits.rstrip(".,:"))
    return float(f"0{re.sub('[.,:]', '', whole)}.{''.join(filter(str.isdigit, decimals[:1]))}")


def _is_in_an_equation(cursor: Cursor) -> bool:
    """Whether only arithmetic lies between here and an equals sign."""
    ahead = cursor.match(f"({_MATHS}{{1,40}})=")
    behind = cursor.follows(f"=({_MATHS}{{1,40}})")
    return any(side and not re.search("[a-z]{2}|[.,] ", side[1]) for side in (ahead, behind))
