"""The languages whose numbers are left to the voice. CLDR names their units and currencies."""

import re

from stemml_lang.text.cursor import Cursor, Guess, Reading, say
from stemml_lang.text.languages import family
from stemml_lang.text.scripts import can_read, script_of
from stemml_lang.text.tables import join, table, word_set
from stemml_lang.text.wordings.numerals import spell
from stemml_lang.text.wordings.units import Name, decimal_mark, native_symbols
from stemml_lang.text.wordings.wording import Number, Wording

_MINUS = table(
    "af: minus, ar: سَالِب, az: mənfi, be: мінус, bg: минус, bn: মাইনাস, bs: minus, ca: menys, "
    "cs: mínus, cy: minws, da: minus, el: μείον, eo: minus, et: miinus, eu: minus, fa: منفی, "
    "fi: miinus, ga: lúide, gu: માઇનસ, he: מִינוּס, hi: माइनस, hr: minus, hu: mínusz, hy: մինուս, "
    "id: minus, is: mínus, it: meno, ja: マイナス, ka: მინუს, kk: минус, kn: ಮೈನಸ್, ko: 마이너스, "
    "ky: минус, la: minus, lb: minus, lt: minus, lv: mīnus, mk: минус, ml: മൈനസ്, mr: उणे, "
    "ms: negatif, nb: minus, ne: माइनस, nl: min, pl: minus, pt: menos, ro: minus, ru: минус, "
    "sk: mínus, sl: minus, sq: minus, sr: minus, sv: minus, sw: hasi, ta: மைனஸ், te: మైనస్, "
    "tr: eksi, uk: мінус, ur: منفی, uz: minus, vi: âm, yue: 負"
)
_TO = table(
    "af: tot, ar: إِلَى, be: да, bg: до, bs: do, ca: a, cs: až, da: til, el: έως, eo: ĝis, et: kuni, "
    "fa: تا, he: עַד, hi: से, hr: do, id: sampai, is: til, it: a, ja: から, ko: 에서, lt: iki, "
    "lv: līdz, mk: до, ms: hingga, nb: til, nl: tot, pl: do, pt: a, ro: până la, ru: до, sk: až, "
    "sl: do, sr: do, sv: till, sw: hadi, tr: ila, uk: до, vi: đến, yue: 至"
)
# The voice passes over the decimal mark in these.
_POINT = table(
    "af: komma, an: coma, be: коска, ht: vigil, ia: comma, ja: てん, ka: მთელი, kk: бүтін, ko: 점, "
    "ky: бүтүн, lb: Komma, pap: koma, tk: bitin, uk: кома, uz: butun, yue: 點"
)
_NO_POINT = word_set("ba bpy hak haw ku la mi my nci nog piqd py qdb qu quc qya shn")
_PERCENT = table("ar: بِالْمِئَة, ko: 퍼센트, mt: fil-mija")  # where CLDR has only the sign
# The names of letters that are words too, and that the voice would read as those.
_LETTERS = {
    "bg": "В: въ, С: съ",
    "ca": "A: à",
    "cs": "K: ká, S: es, V: vé, Z: zet",
    "pl": "W: wu, Z: zet",
    "pt": "A: á, E: é, O: ó",
    "ru": "Б: бэ, В: вэ, Ж: жэ, К: ка, С: эс",
    "sk": "K: ká, S: es, V: vé, Z: zé",
    "uk": "В: ве, З: зе, Й: йот",
}
_OWN_MONEY = {
    "da": {"kr": "DKK"},
    "hu": {"Ft": "HUF"},
    "is": {"kr": "ISK"},
    "nb": {"kr": "NOK"},
    "sv": {"kr": "SEK"},
    "tr": {"TL": "₺"},
    "yue": {"$": "HKD", "¥": "CNY"},
}
# The voice would say only a part of these, or call the last a star.
_OPERATORS = table("<=: ≤, >=: ≥, !=: ≠, *: ×, **: ^")
_ALSO_WORDS = word_set("s g V W Pa")
_DOTTED_ORDINALS = word_set("cs da et fi hr hu is lv nb pl sk sl sr tr")
_UNREAD = Guess("is read as separate numbers in this language")


class Basic(Wording):
    scale_words = r"(?i:[mb]il[ijlhy]\w{1,9}|mil|mld|mln|млн|млрд|милл\w{1,9}|тыс|juta|ribu)"

    def __init__(self, language: str) -> None:
        super().__init__(language)
        self._code = code = family(language)
        self.signs = _OPERATORS | ({"-": _MINUS[code]} if code in _MINUS else {})
        self.to = _TO.get(code, "")
        self.names = {**self.names, **({"%": _PERCENT[code]} if code in _PERCENT else {})}
        self.says_the_point = code not in _NO_POINT
        self.letters = table(_LETTERS[code]) if code in _LETTERS else {}
        self.aliases = _OWN_MONEY.get(code, {})

    def number(self, number: Number, noun: str = "") -> str:
        if not number.decimals:
            return number.whole
        if point := _POINT.get(self._code):
            return join(number.whole, point, *number.decimals)
        # Three digits after the other mark are thousands, which the voice knows.
        mark = number.mark if len(number.decimals) == 3 else decimal_mark(self.language)
        return f"{number.whole or 0}{mark}{number.decimals}"

    def symbol(self, written: str) -> str | None:
        if written in _ALSO_WORDS:
            return None
        if written[0] > "Ω" and written[0].isalpha():
            written = native_symbols(self.language).get(written, written)
        return super().symbol(written)

    def name(self, symbol: str, count: float) -> Name | None:
        """None too if CLDR has only the symbol again, or a script that the voice lacks."""
        name = super().name(symbol, count)
        words = "".join(name or ())
        scripts = filter(None, map(script_of, words))
        if re.search("[%٪‰°/²³]", words) or not all(can_read(self.language, s) for s in scripts):
            return None
        return name

    def own_rules(self, cursor: Cursor) -> Reading | None:
        if not cursor.word[0].isdigit():
            return None
        if re.fullmatch("[0-9]+/[0-9]+|[0-9]+[⁰¹²³⁴-⁹]+", cursor.word):
            return say(cursor.end, cursor.word, _UNREAD)
        if self._code == "it" and (rank := cursor.match(r"([1-9][0-9]?)[°º] (?=[^\W\d]{4})")):
            return say(rank.end() - 1, spell(int(rank[1]), "it", "ordinal"))
        return self._dotted_ordinal(cursor) if self._code in _DOTTED_ORDINALS else None

    def _dotted_ordinal(self, cursor: Cursor) -> Reading | None:
        """These languages write nouns small, so a capital after the dot opens a sentence."""
        match = cursor.match(r"([1-9][0-9]?)\.(?= ([^\W\d_]))")
        if not match or not (match[2].islower() or cursor.opens_a_sentence):
            return None
        try:
            return say(match.end(), spell(int(match[1]), self._code, "ordinal"))
        except LookupError:
            return say(match.end(), match[1])
