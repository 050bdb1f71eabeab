"""English."""

import re
from collections.abc import Callable

from stemml_lang.text.abbreviations import LETTERED, SENTENCE_STARTERS
from stemml_lang.text.cursor import WORD_END, Cursor, Reading, Step, say
from stemml_lang.text.heteronyms import read_heteronym
from stemml_lang.text.spellings import read_spelling
from stemml_lang.text.tables import join, table, word_set
from stemml_lang.text.word_classes import is_function_word
from stemml_lang.text.wordings.numerals import spell
from stemml_lang.text.wordings.wording import Date, FullWording, Time

_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_REGULAR_UNITS = table(
    "km: kilometer, cm: centimeter, mm: millimeter, m: meter, mi: mile, kg: kilogram, "
    "mg: milligram, g: gram, lb: pound, lbs: pound, oz: ounce, ml: milliliter, l: liter, "
    "ms: millisecond, s: second, min: minute, h: hour, wk: week, mo: month, yr: year, "
    "dB: decibel, MB: megabyte, GB: gigabyte, ha: hectare, gal: gallon, tsp: teaspoon, "
    "tbsp: tablespoon, cc: cubic centimeter, mV: millivolt, kV: kilovolt, mAh: milliamp hour, "
    "MWh: megawatt hour, cal: calorie, °: degree, ¢: cent, $: dollar, £: pound, €: euro, "
    "₹: rupee, Rs: rupee, ₽: ruble, ₿: bitcoin"
)
_RATES = table(
    "mph: mile hour, km/h: kilometer hour, kbps: kilobit second, Mbps: megabit second, "
    "Gbps: gigabit second, fps: frame second, rpm: revolution minute, bpm: beat minute, "
    "mpg: mile gallon"
)
_SAINTS = word_set(
    "Albans Andrew Andrews Ann Anne Anthony Augustine Bernard Catherine Charles Clair Croix David "
    "Francis George Helena Helens Ives James John Johns Joseph Jude Kitts Lawrence Louis Lucia "
    "Luke Mark Martin Mary Matthew Michael Moritz Nicholas Pancras Patrick Paul Peter Petersburg "
    "Stephen Thomas Tropez Valentine Vincent"
)
_STREET_NAMES = word_set("Main Wall High Elm Oak Market Church Park Baker Fleet Downing Bond")
_STREETS = (
    "[Ss]t|Street|Ave|Avenue|Rd|Road|Blvd|Boulevard|Dr|Drive|Ln|Lane|Ct|Court|Way|Hwy|Expy|Pkwy|Pl"
)
_STATES = table(
    "AL: Alabama, AK: Alaska, AZ: Arizona, AR: Arkansas, CA: California, CO: Colorado, "
    "CT: Connecticut, DE: Delaware, FL: Florida, GA: Georgia, HI: Hawaii, ID: Idaho, "
    "IL: Illinois, IN: Indiana, IA: Iowa, KS: Kansas, KY: Kentucky, LA: Louisiana, ME: Maine, "
    "MD: Maryland, MA: Massachusetts, MI: Michigan, MN: Minnesota, MS: Mississippi, "
    "MO: Missouri, MT: Montana, NE: Nebraska, NV: Nevada, NH: New Hampshire, NJ: New Jersey, "
    "NM: New Mexico, NY: New York, NC: North Carolina, ND: North Dakota, OH: Ohio, OK: Oklahoma, "
    "OR: Oregon, PA: Pennsylvania, RI: Rhode Island, SC: South Carolina, SD: South Dakota, "
    "TN: Tennessee, TX: Texas, UT: Utah, VT: Vermont, VA: Virginia, WA: Washington, "
    "WV: West Virginia, WI: Wisconsin, WY: Wyoming"
)
_WEEKDAYS = table(
    "Mon: Monday, Tue: Tuesday, Tues: Tuesday, Wed: Wednesday, Thu: Thursday, Thurs: Thursday, "
    "Fri: Friday, Sat: Saturday, Sun: Sunday"
)
_COMPASS = table("N: north, S: south, E: east, W: west")
_BEFORE_THE_WORD_NO = word_set(
    "say says said saying answer answered replied voted vote shouted or oh but him her them me us"
)
_COUNTED = word_set("people men women children times years days hours minutes percent")
_NEVER_AFTER_AN_ARTICLE = word_set("is was has and or to equals does in of through nor")


class English(FullWording):
    decimal_mark = "."
    points = table(".: point")
    to, per, ratio, by, over, and_ = "to", "per", "to", "by", "over", "and"
    signs = table(
        "-: minus, +: plus, ±: plus or minus, ×: times, *: times, ÷: divided by, /: divided by, "
        "=: equals, ≠: not equal to, !=: not equal to, ≈: approximately, ~: about, <: less than, "
        ">: greater than, ≤: less than or equal to, <=: less than or equal to, "
        "≥: greater than or equal to, >=: greater than or equal to, ^: to the power of, "
        "**: to the power of, √: the square root of, ∞: infinity, &: and, @: at, #: number, "
        "№: number, §: section, §§: sections, ♯: sharp, ♭: flat"
    )
    powers = table("2: squared, 3: cubed")
    marks = table(
        ".: dot, /: slash, @: at, -: dash, _: underscore, :: colon, ?: question mark, =: equals, "
        "&: and, #: hash, %: percent, +: plus, ~: tilde, *: star, !: exclamation mark, "
        ",: comma, ;: semicolon, ': apostrophe, \": quote, (: open bracket, ): close bracket, "
        "\\: backslash, |: bar, ^: caret, $: dollar"
    )
    letters = table("A: eigh, a: eigh")
    names = (
        {symbol: f"{name}/{name}s" for symbol, name in _REGULAR_UNITS.items()}
        | {key: "{0} per {1}/{0}s per {1}".format(*rate.split()) for key, rate in _RATES.items()}
        | table(
            "%: percent, ft: foot/feet, ″: inch/inches, ′: foot/feet, Hz: hertz, kHz: kilohertz, "
            "°C: degree Celsius/degrees Celsius, °F: degree Fahrenheit/degrees Fahrenheit, "
            "hp: horsepower, ¥: yen, ₩: won"
        )
    )
    aliases = table(
        "hr: h, hrs: h, mins: min, sec: s, secs: s, yrs: yr, wks: wk, kph: km/h, mbps: Mbps, "
        "sq ft: ft², sq m: m², sq km: km², Tbsp: tbsp"
    )
    cents = dict.fromkeys(word_set("$ US$ A$ C$ € USD EUR CAD AUD"), "cent/cents") | table(
        "£: penny/pence, GBP: penny/pence, ₹: paisa/paise"
    )
    before_cents = "and"
    scale_words = "(?i:hundred|thousand|million|billion|trillion|lakh|crore)"
    short_scales = table(
        "k: thousand, K: thousand, m: million, M: million, mn: million, MM: million, b: billion, "
        "B: billion, bn: billion, Bn: billion, t: trillion, T: trillion, tn: trillion"
    )
    longest_count = 9
    months = _MONTHS
    short_months = {month[:3].lower(): month for month in _MONTHS} | {"sept": "September"}
    leading = table(
        "Mr: mister, Mrs: missus, Ms: miz, Prof: professor, Mt: mount, Capt: captain, "
        "Lt: lieutenant, Sgt: sergeant, vs: versus, e.g: for example, i.e: that is, "
        "approx: approximately, Gen.: general, Gov.: governor, Sen.: senator, Rev.: reverend, "
        "Col.: colonel, Rep.: representative, Maj.: major, Cpl.: corporal, Adm.: admiral, "
        "Pres.: president, Hon.: honorable, Fr.: father, Ft.: fort, cf.: compare, viz.: namely, "
        "incl.: including, excl.: excluding, esp.: especially, w/o: without, c/o: care of"
    )
    closing = table(
        "Jr: junior, Sr: senior, Ave: avenue, Rd: road, Blvd: boulevard, Hwy: highway, "
        "hwy: highway, "
        "Expy: expressway, Pkwy: parkway, Ln: lane, Ct: court, Ltd: limited, Dept: department, "
        "dept.: department, etc: et cetera, Co.: company, Corp.: corporation, Bros.: brothers, "
        "Inc.: incorporated, Univ.: university, Assn.: association, govt: government, "
        "misc.: miscellaneous, a.m: A.M, p.m: P.M, Ph.D: P H D"
    ) | {f"{day}.": name for day, name in _WEEKDAYS.items() if day not in ("Sat", "Sun")}
    before_numbers = table(
        "no: number, nos: numbers, fig: figure, figs: figures, eq: equation, vol: volume, "
        "ch: chapter, sec: section, p: page, pp: pages, para: paragraph, apt: apartment, "
        "ext: extension, tel: telephone, ca: circa, op: opus"
    )
    numbered = word_set(
        "act annex appendix article book bowl canto category chapter class episode figure grade "
        "level mark number page part phase plate psalm round scene schedule section series stage "
        "table tier title type unit vol volume war"
    )
    kings = word_set(
        "Albert Alexander Alfonso Benedict Boniface Charles Christian Clement Constantine David "
        "Edward Felipe Ferdinand Francis Frederick George Gregory Gustav Harald Henry Innocent "
        "Ivan James John Joseph Leo Leopold Louis Ludwig Malcolm Mehmed Napoleon Nicholas Otto "
        "Paul Peter Philip Pius Ptolemy Rameses Ramesses Richard Robert Thutmose Urban Wilhelm "
        "William"
    )
    queens = word_set("Anne Catherine Cleopatra Elizabeth Isabella Margaret Margrethe Mary")
    date_cues = word_set(
        "on since until till due dated born monday tuesday wednesday thursday friday saturday "
        "sunday"
    )
    telephone_cues = word_set("call called dial phone telephone tel fax mobile cell ext extension")
    ordinal_suffixes = "(?i:st|nd|rd|th)"
    idioms = FullWording.idioms | table("9/11: 9 11, 20/20: 20 20")

    def __init__(self, language: str) -> None:
        super().__init__(language)
        self.day_first = language.startswith(("en-gb", "en-029", "en-au"))

    def cardinal(self, number: int) -> str:
        return _spell(number, "cardinal")

    def ordinal(self, number: int, suffix: str = "") -> str:
        return _spell(number, "ordinal")

    def year(self, digits: str) -> str:
        if len(digits) == 2 and digits[0] == "0":
            return f"oh {self.digits(digits[1])}"
        if 100 < int(digits) < 1000 and int(digits) % 100:
            return f"{self.cardinal(int(digits) // 100)} {self.year(digits[-2:])}"
        return _spell(int(digits), "year")

    def telephone_group(self, digits: str) -> str:
        return self.cardinal(int(digits)) if digits in ("800", "900") else self.digits(digits)

    def country_code(self, digits: str) -> str:
        return self.digits(digits)

    def is_a_year(self, digits: str, cursor: Cursor, following: str) -> bool:
        if len(digits) == 3:
            return bool(cursor.match(r"[1-9][0-9]{2} (?:A\.?D|B\.?C)"))
        return bool(re.fullmatch("1[1-9][0-9]{2}|20[0-9]{2}", digits)) and following not in _COUNTED

    def fraction(self, top: int, bottom: int, whole: int | None = None, unit: str = "") -> str:
        name = {2: "half", 4: "quarter"}.get(bottom) or self.ordinal(bottom).removeprefix("one ")
        parts = name if top == 1 else "halves" if bottom == 2 else f"{name}s"
        if whole is not None:
            count = _article(name) if top == 1 else self.cardinal(top)
            return f"{self.cardinal(whole)} and {count} {parts}"
        if unit and (top, bottom) == (1, 2):
            return f"half {_article(unit)}"
        return join(self.cardinal(top), parts, unit and f"of {_article(unit)}")

    def date(self, date: Date, cursor: Cursor) -> str:
        day, year = self.ordinal(date.day) if date.day else "", date.year and self.year(date.year)
        month = self.months[date.month - 1] if date.month else ""
        if day and (self.day_first or not month):
            return join(_the(cursor), day, month and "of", month, year)
        return join(month, day, year)

    def time(self, time: Time) -> str:
        hour, half = self.cardinal(time.hour), ".".join(time.half.upper())
        if time.second and not half:
            return self.duration(time)
        minute = self.year(f"{time.minute:02}") if time.minute else "" if half else "o'clock"
        seconds = ""
        if time.second:
            seconds = f"and {self.cardinal(time.second)} second{'s' if time.second > 1 else ''}"
        return join(hour, minute, seconds, half)

    def regnal(self, number: int, cursor: Cursor) -> Reading:
        return say(cursor.end, f"the {self.ordinal(number)}")

    def own_rules(self, cursor: Cursor) -> Reading | None:
        word = cursor.word
        if word[0].isdigit():
            rules = (self._day, self._decade, self._feet_and_inches, self._bearing, self._address)
            return next(filter(None, (rule(cursor) for rule in rules)), None)
        if word in _BY_CONTEXT and (reading := _BY_CONTEXT[word](cursor)):
            return reading
        return read_heteronym(cursor, self.language) or read_spelling(cursor, self.language)

    def _day(self, cursor: Cursor) -> Reading | None:
        """A day beside its month's name."""
        day = cursor.match(rf"(0?[1-9]|[12][0-9]|3[01])(?:st|nd|rd|th)?{WORD_END}(?![%°])")
        if not day:
            return None
        ordinal = self.ordinal(int(day[1]))
        span = cursor.match(r" ?[-–] ?([12]?[0-9]|3[01])(?:st|nd|rd|th)?(?![\w.:]\d|\w)", day.end())
        if span and not int(day[1]) < int(span[1]):
            span = None
        days = [Step(day.end(), ordinal)]
        if span:
            days = [Step(day.end(), f"{ordinal} to"), Step(span.end(), self.ordinal(int(span[1])))]
        before = cursor.follows(r"\b(\w{3,9})(?:\.? |-)")
        if before and self._is_a_month(before[1], cursor, days[-1].end):
            return Reading(days)
        after = cursor.match(r"[ -]([^\W\d]{3,9})\b", days[-1].end)
        if after and self._is_a_month(after[1], cursor, after.end()):
            days[0] = Step(days[0].end, join(_the(cursor), days[0].words))
            return Reading([*days[:-1], Step(days[-1].end, f"{days[-1].words} of")])
        return None

    def _is_a_month(self, word: str, cursor: Cursor, end: int) -> bool:
        """Those that are also verbs need a capital, or a year after the date."""
        if word in ("may", "march", "mar"):
            return bool(cursor.match(",? [12][0-9]{3}", end))
        return bool(self.month(word))

    def _decade(self, cursor: Cursor) -> Reading | None:
        if decade := cursor.match(r"((?:1[0-9]|20)?[0-9]0)'?s\b"):
            return say(decade.end(), re.sub("y$", "ie", self.year(decade[1])) + "s")
        return None

    def _feet_and_inches(self, cursor: Cursor) -> Reading | None:
        # The dot, or the feet before, tell this `in` from the preposition.
        length = cursor.match(r"([0-9]{1,3}) ?in\b(\.(?= [a-z]))?")
        if length and (length[2] or " " not in length[0] or cursor.follows(r"\bft\.? ")):
            inches = self.inflect(self.names["″"], int(length[1]))
            return Reading(
                [Step(length.end(1), self.cardinal(int(length[1]))), Step(length.end(), inches)]
            )
        if height := cursor.match(r"""([0-9])['′] ?(1[01]|[0-9])(?:["″”]|'')"""):
            feet, inches = (self.cardinal(int(digits)) for digits in height.groups())
            return Reading([Step(height.end(1), f"{feet} foot"), Step(height.end(), inches)])
        return None

    def _bearing(self, cursor: Cursor) -> Reading | None:
        """After degrees, the marks of feet and inches are minutes and seconds."""
        part = cursor.match(r"""([0-9]{1,2})(?:(['′])|["″])""")
        if not part or not cursor.follows(r"° ?(?:[0-9]+['′] ?)?"):
            return None
        unit = self.inflect(self.names["min" if part[2] else "s"], int(part[1]))
        return say(part.end(), f"{self.cardinal(int(part[1]))} {unit}")

    def _address(self, cursor: Cursor) -> Reading | None:
        """A house's number goes in pairs, and a ZIP code digit by digit."""
        digits = cursor.word
        if re.fullmatch("[1-9][0-9]{2,3}", digits) and _opens_a_street(cursor, cursor.end + 1):
            return say(cursor.end, self.year(digits))
        if re.fullmatch("[0-9]{5}", digits) and cursor.follows(", [A-Z]{2},? "):
            return say(cursor.end, self.digits(digits))
        return None


def _spell(number: int, form: str) -> str:
    return spell(number, "en", form).replace("-", " ").replace(" and ", " ")


def _article(noun: str) -> str:
    return "an" if re.match("[aeiou]|hour", noun) and not noun.startswith("eu") else "a"


def _the(cursor: Cursor) -> str:
    return "" if cursor.previous.lower() == "the" else "the"


def _opens_a_street(cursor: Cursor, at: int) -> bool:
    return bool(cursor.match(rf"(?<= )(?:[A-Z0-9]\w{{0,20}}\.? ){{1,3}}(?:{_STREETS})\b", at))


def _is_the_letter_a(cursor: Cursor) -> bool:
    if cursor.match(r". ?[=+<>≤≥≠×*^] ?\w|A[-+&](?!\w{2,}ing)") or cursor.follows(r"\w[&/]"):
        return cursor.word == "A" or not cursor.match(r".[*]\w\w|. [*<>+]\w|.\* ")
    if cursor.word == "a":
        ends = cursor.match(r".(?:$|[.,;?!)](?!\.))") or cursor.after() in _NEVER_AFTER_AN_ARTICLE
        return bool(ends and cursor.follows(r"[=+<>≤≥≠×] ?|\bletter |[0-9]"))
    following = cursor.after()
    if following in _NEVER_AFTER_AN_ARTICLE or cursor.match(r".(?:$|[.,;:?!)](?!\.))"):
        return True
    if not cursor.previous or cursor.follows(r"\n\W*\d+ "):
        return False
    # Before a capital it is the article of a title.
    is_lettered = cursor.previous.lower() in LETTERED or len(following) == 1
    return is_lettered or (following[:1].islower() and not cursor.previous.isupper())


def _title_or_road(cursor: Cursor) -> Reading:
    title, road = ("doctor", "drive") if cursor.word == "Dr" else ("saint", "street")
    before, match = cursor.before(), cursor.match(r"\.? (\w+)", cursor.end)
    name = match[1] if match and match[1].istitle() and match[1] not in SENTENCE_STARTERS else ""
    if not before or (before[0].islower() and not before[0][0].isdigit()):
        return say(cursor.end, title)
    if not name:
        return say(cursor.end, road)
    only_opens = cursor.follows(r"[.!?\n]\W*[^\W\d]+ ") and before[0] not in _STREET_NAMES
    is_a_title = cursor.word == "Dr" or name in _SAINTS or is_function_word(before[0], "en")
    return say(cursor.end, title if only_opens or is_a_title else road)


def _the_word_no(cursor: Cursor) -> Reading | None:
    """It is, though a dot and a number follow, as they do the abbreviation."""
    number = cursor.match(r"\. [0-9][0-9,]*", cursor.end)
    if not number:
        return None
    counted = cursor.after(number.end())
    is_plural = re.fullmatch("[a-z]{3,}[^su]s", counted) and cursor.word == "no"
    is_an_answer = cursor.word == "no" and cursor.previous.lower() in _BEFORE_THE_WORD_NO
    is_the_word = is_an_answer or is_plural or counted in _COUNTED
    return say(cursor.end, cursor.word) if is_the_word else None


def _letter_a(cursor: Cursor) -> Reading | None:
    return say(cursor.end, English.letters["A"], ipa="ˈeɪ") if _is_the_letter_a(cursor) else None


def _hash(cursor: Cursor) -> Reading | None:
    if cursor.follows(r"\b[A-G]"):
        return say(cursor.end, "sharp")
    return say(cursor.end, "hashtag") if cursor.match(r"#[^\W\d]") else None


def _numbered_street(cursor: Cursor) -> Reading | None:
    return say(cursor.end, "street") if cursor.follows(r"[0-9](?:st|nd|rd|th) ") else None


def _state(cursor: Cursor) -> Reading | None:
    is_one = cursor.follows(", ") and cursor.match(r"..,? [0-9]{5}\b")
    return say(cursor.end, _STATES[cursor.word]) if is_one else None


def _direction(cursor: Cursor) -> Reading | None:
    if cursor.follows(r"[0-9][°′″] ?"):
        return say(cursor.end, _COMPASS[cursor.word])
    if cursor.follows("[0-9] ") and _opens_a_street(cursor, cursor.at):
        return say(cursor.end + cursor.line.startswith(".", cursor.end), _COMPASS[cursor.word])
    return None


def _weekdays(cursor: Cursor) -> Reading | None:
    last = cursor.match(r" ?[-–] ?(\w+)", cursor.end)
    if not last or last[1] not in _WEEKDAYS:
        return None
    first = Step(cursor.end, f"{_WEEKDAYS[cursor.word]} to")
    return Reading([first, Step(last.end(), _WEEKDAYS[last[1]])])


_BY_CONTEXT: dict[str, Callable[[Cursor], Reading | None]] = {
    **dict.fromkeys(("A", "a"), _letter_a),
    **dict.fromkeys(("St", "Dr"), _title_or_road),
    **dict.fromkeys(("No", "no"), _the_word_no),
    **dict.fromkeys(_STATES, _state),
    **dict.fromkeys(_COMPASS, _direction),
    **dict.fromkeys(_WEEKDAYS, _weekdays),
    "st": _numbered_street,
    "#": _hash,
}
