"""Shorthand made of words: a span of months, a rate, a chemical formula and a numbered label."""

import re

from stemml_lang.text.cursor import LETTERS, Cursor, Reading, Step, say
from stemml_lang.text.reading.amounts import find_symbol, name_of
from stemml_lang.text.tables import join, word_set
from stemml_lang.text.wordings.wording import FullWording

# What a rate is commonly per, in each language that has a full wording.
_BASES = word_set(
    "second minute hour day week month year annum night person head capita acre hectare mile "
    "litre liter gallon unit dose serving "
    "sekunde stunde tag woche monat jahr kopf seconde heure jour semaine mois an personne "
    "segundo minuto hora día semana mes año persona"
)
# Those that are common in formulas. With the rest, too many names of products would pass for one.
_ELEMENT = "(?:Ag|Al|Ba|Br|Ca|Cl|Cr|Cu|Fe|Hg|Li|Mg|Mn|Na|Ni|Pb|Si|Ti|Zn|[CFHKNOPS])"
_FORMULA = rf"(?=.*[0-9])(?![A-Z]O[A-Z])(?:{_ELEMENT}(?:[2-9]|1[0-9]|2[0-2])?){{2,}}"


def read_shorthand(cursor: Cursor, wording: FullWording) -> Reading | None:
    if not cursor.word.isalpha():
        return _formula(cursor, wording) if cursor.word[0].isupper() else None
    mark = cursor.line[cursor.end : cursor.end + 3]
    if mark[:1] == "/":
        return _rate(cursor, wording)
    if len(cursor.word) == 1 and mark[:1] == "." and mark[1:2].isdecimal():
        return _label(cursor, wording)
    return _months(cursor, wording) if "-" in mark or "–" in mark else None


def _months(cursor: Cursor, wording: FullWording) -> Reading | None:
    last = cursor.match(rf"\.?(?:[-–]| [-–] )({LETTERS})\b(?!-)", cursor.end)
    if not last or cursor.follows(r"\w-") or cursor.word.istitle() != last[1].istitle():
        return None
    one, two = wording.month(cursor.word), wording.month(last[1])
    if not (one and two) or one == two:
        return None
    first = Step(cursor.end, join(wording.months[one - 1], wording.to))
    return Reading([first, Step(last.end(), wording.months[two - 1])])


def _rate(cursor: Cursor, wording: FullWording) -> Reading | None:
    """Only of something counted, since a slash between words mostly means `or`."""
    base = cursor.match(rf"/({LETTERS})(?![^\W²³]|/)", cursor.end)
    if not base or not cursor.follows(rf"[0-9] (?:{LETTERS} )?"):
        return None
    if cursor.word in ("day", "night", "week", "month"):  # as in `a 24 day/night cycle`
        return None
    if base[1].lower() in _BASES:
        return Reading(
            [Step(cursor.end, cursor.word), Step(base.end(), f"{wording.per} {base[1]}")]
        )
    unit = find_symbol(cursor, base.start(1), wording) if len(cursor.word) > 3 else None
    if not unit:
        return None
    per = join(wording.per, *name_of(unit.symbol, 1, wording)[0])
    return Reading([Step(cursor.end, cursor.word), Step(unit.end, per)])


def _formula(cursor: Cursor, wording: FullWording) -> Reading | None:
    if not re.fullmatch(_FORMULA, cursor.word):
        return None
    parts = re.findall("[0-9]+|.", cursor.word.upper())
    names = (
        wording.cardinal(int(one)) if one.isdecimal() else wording.letters.get(one, one)
        for one in parts
    )
    return say(cursor.end, " ".join(names))


def _label(cursor: Cursor, wording: FullWording) -> Reading | None:
    """As in `table B.4`, whose dot ends nothing."""
    if not cursor.word.isupper() or cursor.previous.lower() not in wording.numbered:
        return None
    letter = wording.letters.get(cursor.word, cursor.word)
    return say(cursor.end + 1, join(letter, wording.points["."]))
