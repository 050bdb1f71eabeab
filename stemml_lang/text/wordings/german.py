"""German, whose ordinals take their ending from the words around them."""

import re

from stemml_lang.text.abbreviations import SENTENCE_STARTERS
from stemml_lang.text.cursor import WORD_END, Cursor, Guess, Reading, say
from stemml_lang.text.tables import join, table, word_set
from stemml_lang.text.wordings.numerals import spell
from stemml_lang.text.wordings.wording import Date, FullWording, Time

_MONTHS = (
    *("Januar", "Februar", "März", "April", "Mai", "Juni", "Juli"),
    *("August", "September", "Oktober", "November", "Dezember"),
)
# How nouns end, which for a compound is its last noun. The longest ending decides.
_ENDINGS = {
    "m": "tag platz stock sieg satz gang teil band akt versuch anlauf schritt fall rang preis "
    "gast sohn mann film roman titel krieg monat abschnitt absatz advent grad lauf termin ort "
    "kongress besuch erfolg punkt zug weg kreis bezirk raum name kunde junge sprung kuchen er ling "
    "ein motor autor faktor sektor "
    "ismus ent ant ist or dollar euro cent januar februar märz april mai juni juli august",
    "f": "e ung heit keit schaft ion tät ik ur ei enz anz in zeit welt stadt nacht frau hand zahl "
    "wahl tat fahrt arbeit liga etage form art person tochter mutter schwester nummer oper tür "
    "sekunde urkunde saison tour schicht woche kraft schrift wand bank",
    "n": "chen lein um ment buch jahr hundert tausend mal kind spiel tor haus kapitel album "
    "semester quartal werk geschoss auto bild lied stück rennen treffen fest konzert land reich "
    "ziel ende auge gebot gesetz zimmer fenster wort team level viertel drittel finale turnier "
    "projekt element pfund gramm kilo prozent bein rad paar heft blatt",
}
_GENDERS = {ending: gender for gender, own in _ENDINGS.items() for ending in own.split()}
_STRONG = table("m: er, f: e, n: es")
_BEFORE_EN = word_set("am im vom zum beim zur dem den des")
_BEFORE_E = word_set("die das ins ans aufs fürs ums")
_EIN_WORD = re.compile("([kmds]?ein|ihr|unser|euer|eur)(e[mnrs]?)?")
_DER_WORD = re.compile("(?:dies|jed|jen|welch)(e[mnrs]?)")
_DATIVE = word_set("ab aus bei mit nach seit von zu in an auf vor unter hinter neben während")
_ACCUSATIVE = word_set("bis für durch gegen ohne um")
_BEFORE_YEARS = word_set("jahr jahre jahres anno seit frühjahr sommer herbst winter anfang ende")
_WHICH_GENDER = Guess("is read with the masculine ending, as its noun's gender is not known")
_DOTTED = r"([0-9]{1,4})\.(?![0-9.])"


class German(FullWording):
    decimal_mark = ","
    points = table(",: Komma, .: Punkt")
    to, per, ratio, by, over, and_ = "bis", "pro", "zu", "mal", "durch", "und"
    signs = table(
        "-: minus, +: plus, ±: plus minus, ×: mal, *: mal, ÷: geteilt durch, /: geteilt durch, "
        "=: gleich, ≠: ungleich, !=: ungleich, ≈: ungefähr, ~: etwa, <: kleiner als, "
        ">: größer als, ≤: kleiner oder gleich, <=: kleiner oder gleich, ≥: größer oder gleich, "
        ">=: größer oder gleich, ^: hoch, **: hoch, √: Wurzel aus, ∞: unendlich, &: und, "
        "#: Nummer, №: Nummer, §: Paragraf, §§: Paragrafen, ©: Copyright"
    )
    powers = table("2: zum Quadrat")
    marks = table(
        ".: Punkt, /: Schrägstrich, @: ät, -: Bindestrich, _: Unterstrich, :: Doppelpunkt, "
        "?: Fragezeichen, =: gleich, &: und, #: Raute, %: Prozent, +: plus, ~: Tilde, *: Stern, "
        "!: Ausrufezeichen, ,: Komma, ;: Semikolon, (: Klammer auf, ): Klammer zu"
    )
    names = table(
        "€: Euro, $: Dollar, £: Pfund, ¥: Yen, ¢: Cent, CHF: Franken, %: Prozent, °: Grad, "
        "h: Stunde/Stunden, min: Minute/Minuten, s: Sekunde/Sekunden, t: Tonne/Tonnen, "
        "ha: Hektar, dB: Dezibel, mV: Millivolt, kV: Kilovolt, MWh: Megawattstunde/Megawattstunden"
    )
    aliases = table("Std: h, Min: min, Sek: s, qm: m², EUR: €, Ct: ¢, ct: ¢")
    cents = table("€: Cent, $: Cent, £: Penny/Pence, CHF: Rappen")
    scale_words = "(?i:tausend|(?:mi|bi)lli(?:on|onen|arde|arden))"
    short_scales = table(
        "Tsd: tausend, k: tausend, Mio: Million/Millionen, Mill: Million/Millionen, "
        "Mrd: Milliarde/Milliarden, Bio: Billion/Billionen"
    )
    months = _MONTHS
    short_months = {month[:3].lower(): month for month in _MONTHS} | table(
        "sept: September, mrz: März, febr: Februar, jänner: Januar"
    )
    leading = table(
        "z.B.: zum Beispiel, d.h.: das heißt, u.a.: unter anderem, z.T.: zum Teil, "
        "v.a.: vor allem, u.U.: unter Umständen, i.d.R.: in der Regel, z.Zt.: zur Zeit, "
        "bzw: beziehungsweise, ca: circa, vgl: vergleiche, ggf: gegebenenfalls, evtl: eventuell, "
        "inkl: inklusive, exkl: exklusive, zzgl: zuzüglich, bzgl: bezüglich, sog.: sogenannte, "
        "bspw: beispielsweise, geb.: geboren, gest.: gestorben, mind.: mindestens, max.: maximal, "
        "Dr: Doktor, Prof: Professor, Hr.: Herr, Hrn.: Herrn, Fr.: Frau, St.: Sankt, "
        "med.: med, "
        "Dipl.: Diplom, Ing.: Ingenieur, Nr: Nummer, Tel.: Telefon, Hrsg.: Herausgeber, vs: versus"
    )
    closing = table(
        "usw: und so weiter, etc: et cetera, u.v.m.: und vieles mehr, o.Ä.: oder Ähnliches, "
        "u.Ä.: und Ähnliches, s.o.: siehe oben, s.u.: siehe unten, v.Chr.: vor Christus, "
        "n.Chr.: nach Christus, Jh.: Jahrhundert, Str.: Straße, MwSt: Mehrwertsteuer, "
        "Mio: Millionen, Mrd: Milliarden, Aufl.: Auflage, Hbf: Hauptbahnhof"
    )
    before_numbers = table(
        "s: Seite, abs: Absatz, art: Artikel, abb: Abbildung, bd: Band, kap: Kapitel, tab: Tabelle"
    )
    numbered = word_set(
        "abschnitt akt anhang anlage artikel band buch kapitel klasse nummer phase platz "
        "rang seite stufe szene teil typ"
    )
    kings = word_set(
        "Alexander August Benedikt Charles Edward Ferdinand Franz Friedrich Georg Gregor Gustav "
        "Heinrich Johannes Joseph Karl Konrad Leo Leopold Ludwig Maximilian Napoleon Nikolaus Otto "
        "Paul Peter Philipp Pius Ramses Richard Rudolf Wilhelm"
    )
    queens = word_set("Elisabeth Elizabeth Isabella Katharina Kleopatra Margrethe Maria")
    date_cues = word_set("am vom zum den dem")
    telephone_cues = word_set("tel telefon telefonnummer fax handy rufnummer durchwahl notruf")
    ordinal_suffixes = "s?te[mnrs]?"

    def cardinal(self, number: int) -> str:
        return _in_parts(spell(number, "de"))

    def count(self, number: int, noun: str) -> str:
        if number % 100 != 1 or not noun[:1].isupper():
            return str(number) if number < 10**6 else self.cardinal(number)
        return self.cardinal(number)[:-1] + ("e" if _gender(noun) == "f" and noun != "Uhr" else "")

    def ordinal(self, number: int, suffix: str = "") -> str:
        return self._inflected(number, suffix.partition("t")[2] or "e")

    def year(self, digits: str) -> str:
        if not re.fullmatch("1[1-9][0-9]{2}", digits):
            return super().year(digits)
        return _in_parts(spell(int(digits), "de", "year"))

    def is_a_year(self, digits: str, cursor: Cursor, following: str) -> bool:
        """Unless it counts a noun."""
        cued = cursor.previous.lower() in _BEFORE_YEARS or self.month(cursor.previous)
        return bool(re.fullmatch("1[1-9][0-9]{2}", digits) and (cued or not following.istitle()))

    def fraction(self, top: int, bottom: int, whole: int | None = None, unit: str = "") -> str:
        count = "ein" if top == 1 else self.cardinal(top)
        if (top, bottom, whole) == (1, 2, None) and unit:
            gender = _gender(unit) or "m"
            return f"{'eine' if gender == 'f' else 'ein'} halb{_STRONG[gender]}"
        name = ("halbe" if top > 1 else "halb") if bottom == 2 else self._inflected(bottom, "el")
        wholes = "" if whole is None else "ein" if whole == 1 else self.cardinal(whole)
        return join(wholes, count, name)

    def date(self, date: Date, cursor: Cursor) -> str:
        day = self._inflected(date.day, _ending(cursor, "Tag") or "er") if date.day else ""
        month = self.months[date.month - 1] if date.month else ""
        return join(day, month, date.year and self.year(date.year))

    def time(self, time: Time) -> str:
        hour = time.hour % 12 + (12 if time.half == "pm" else 0) if time.half else time.hour
        if time.second:
            return re.sub(r"^(ein)e? Stunde\b|Stunden", r"\1 Uhr", self.duration(time)).strip()
        minute = self.cardinal(time.minute) if time.minute else ""
        return join("ein" if hour == 1 else self.cardinal(hour), "Uhr", minute)

    def regnal(self, number: int, cursor: Cursor) -> Reading:
        queen = cursor.previous in self.queens
        governing = next((word.lower() for word in cursor.before() if word.islower()), "")
        if (opening := cursor.before()[-1].lower()) in _DATIVE:
            governing = governing or opening
        if governing in _DATIVE:
            article, ending = "der" if queen else "dem", "en"
        elif cursor.previous[:-1] in self.kings | self.queens:
            article, ending = "des" if cursor.previous[:-1] in self.kings else "der", "en"
        else:
            article, ending = "die" if queen else "der", "e"
        end = cursor.end + _dot_runs_on(cursor, cursor.end)
        return say(end, f"{article} {self._inflected(number, ending)}")

    def own_rules(self, cursor: Cursor) -> Reading | None:
        if not cursor.word[0].isdigit():
            street = re.fullmatch(r"(\w{3,})str", cursor.word) and cursor.match(r"\w+\.")
            return street and say(
                cursor.end + _dot_runs_on(cursor, cursor.end), f"{cursor.word}aße"
            )
        if decade := cursor.match(r"([0-9]{1,4})(ern?)\b"):
            return say(decade.end(), self.year(decade[1]).removesuffix("s") + decade[2])
        if clock := cursor.match(rf"([01]?[0-9]|2[0-4])(?:[.:]([0-5][0-9]))? ?Uhr{WORD_END}"):
            return say(clock.end(), self.time(Time(int(clock[1]), int(clock[2] or 0))))
        if day := cursor.match(r"(0?[1-9]|[12][0-9]|3[01])\.(0?[1-9]|1[0-2])\.(?![0-9])"):
            # Otherwise 3.1. is the number of a section.
            is_dated = _determiner(cursor) or cursor.previous.lower() in _DATIVE | {"bis"}
            end = day.end() - 1 + _dot_runs_on(cursor, day.end() - 1)
            words = self.date(Date(int(day[1]), int(day[2])), cursor)
            return say(end, words) if is_dated or len(day[0]) == 6 or int(day[1]) > 12 else None
        return self._dotted_ordinal(cursor)

    def _dotted_ordinal(self, cursor: Cursor) -> Reading | None:
        """A number with a dot is an ordinal, or else a cardinal that ends a sentence."""
        if not (match := cursor.match(_DOTTED)):
            return None
        # In "am 3. und 4. Mai" and "die 3. große Liebe", the noun comes later.
        rest = cursor.match(
            r"(?: ?[-–/] ?[0-9]+\.)? (?:(?:[a-zäöüß]+e[mnrs]?|und|bis|[0-9]+\.) ){0,2}(\w+)",
            match.end(),
        )
        following = cursor.after(match.end())
        noun = rest[1] if rest and rest[1].istitle() and rest[1] not in SENTENCE_STARTERS else ""
        noun = "Tag" if self.month(noun) or self.month(following) else noun
        is_a_year = len(match[1]) == 4
        runs_on = following[:1].islower() or cursor.match(r" ?[-–/,]", match.end())
        introduces = noun and not is_a_year and (cursor.opens_a_sentence or noun == "Tag")
        determined = _determiner(cursor) and not (is_a_year and not noun)
        governed = cursor.previous.lower() in _DATIVE and noun and _gender(noun) and not is_a_year
        if not (runs_on or introduces or determined or governed):
            return None
        ending = _ending(cursor, noun)
        words = self._inflected(int(match[1]), ending or "er")
        if cursor.follows(r"\n") and noun != "Tag" and not _is_listed(noun) and int(match[1]) < 20:
            return say(match.end(), f"{self._inflected(int(match[1]), 'ens')},")  # a list's item
        end = match.end() - 1 + _dot_runs_on(cursor, match.end() - 1)
        if dash := cursor.match(" ?[-–] ?(?=[0-9])", match.end()):
            end, words = dash.end(), f"{words} {self.to}"
        return say(end, words, None if ending else _WHICH_GENDER)

    def _inflected(self, number: int, ending: str) -> str:
        rank = re.sub("^ein(?=(hundert|tausend)ste)", "", spell(number, "de", "ordinal"))
        return _in_parts(rank)[:-1] + ending


def _in_parts(numeral: str) -> str:
    """The voice misreads a numeral that is written as one long word."""
    numeral = re.sub("(hundert|tausend)(?!ste)", r"\1 ", numeral)
    numeral = re.sub("(?<!h)und", " und ", numeral)
    return " ".join(numeral.split())


def _gender(noun: str) -> str | None:
    word = noun.partition(" ")[0].lower()[-20:]
    endings = (word[start:] for start in range(len(word)))
    return next((_GENDERS[ending] for ending in endings if ending in _GENDERS), None)


def _is_listed(noun: str) -> bool:
    """Whether it is a noun that ordinals often count."""
    return noun.lower() in _GENDERS or noun in ("Auflage", "Klasse", "Etage", "Runde", "Szene")


def _determiner(cursor: Cursor) -> str:
    """The one that governs the ordinal, even from before an earlier one: `vom 3. bis 5. Mai`."""
    earlier = cursor.follows(r"\b(\w+) [0-9.]+\.(?: ?[-–/] ?|, | und | oder | bis )")
    word = (earlier[1] if earlier else cursor.previous).lower()
    is_one = word in _BEFORE_EN | _BEFORE_E or word == "der"
    return word if is_one or _EIN_WORD.fullmatch(word) or _DER_WORD.fullmatch(word) else ""


def _ending(cursor: Cursor, noun: str) -> str | None:
    """None if it depends on a gender that is not known."""
    word, gender = _determiner(cursor), _gender(noun) if noun else "m"
    before = [word.lower() for word in cursor.before()[:2]]
    if word == "der" or (word.endswith("er") and _DER_WORD.fullmatch(word)):
        is_governed = _DATIVE.intersection(before) or (gender == "f" and len(before) > 1)
        return "en" if is_governed else "e"
    if word in _BEFORE_E or word.endswith("e") or (word.endswith("es") and _DER_WORD.match(word)):
        return "en" if word.endswith("es") and gender == "m" else "e"
    if word and not ((own := _EIN_WORD.fullmatch(word)) and not own[2]):
        return "en"
    if not word and _DATIVE.intersection(before[:1]):
        return "er" if gender == "f" else "em"
    if not word and gender == "m" and _ACCUSATIVE.intersection(before[:1]):
        return "en"
    return gender and _STRONG[gender]


def _dot_runs_on(cursor: Cursor, dot: int) -> bool:
    """Whether there is a dot here, and it ends no sentence."""
    match = cursor.match(r"\.(?:[,;)]| ?[-–/]| (\w+))", dot)
    return bool(match and match[1] not in SENTENCE_STARTERS)
