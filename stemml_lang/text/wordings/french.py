"""French."""

import re

from stemml_lang.text.cursor import WORD_END, Cursor, Reading, say
from stemml_lang.text.tables import join, table, word_set
from stemml_lang.text.wordings.numerals import spell
from stemml_lang.text.wordings.wording import Date, FullWording, Time

_REGIONS = table("fr-be: fr_BE, fr-ch: fr_CH")  # which say septante and nonante
_FEMININE = re.compile(
    r"(?:\w*(?:[st]ion|té|ée|[ae]nce|ette|elle|ure|ie|ine|onne|ise|ière|ille|ache|ute|euse|ade)"
    r"|seconde|livre sterling|fois|femme|page|place|nuit|chambre|pièce|tasse|voix|pomme|maison"
    r"|chose|table|classe|école|équipe|porte|boîte|carte|lettre|ligne|note|part|once)s?\b"
)
_MASCULINE = word_set("côté été comité député musée lycée trophée incendie domaine magazine")
_PARTS = {2: "demi", 3: "tiers", 4: "quart"}


class French(FullWording):
    decimal_mark = ","
    points = table(",: virgule, .: point")
    to, per, ratio, by, over, and_ = "à", "par", "à", "par", "sur", "et"
    # The voice sounds the s of `plus` only when it is given the sign.
    signs = table(
        "-: moins, +: +, ±: + ou moins, ×: fois, *: fois, ÷: divisé par, /: divisé par, "
        "=: égale, ≠: différent de, !=: différent de, ≈: environ, ~: environ, <: inférieur à, "
        ">: supérieur à, ≤: inférieur ou égal à, <=: inférieur ou égal à, ≥: supérieur ou égal à, "
        ">=: supérieur ou égal à, ^: puissance, **: puissance, √: racine de, ∞: l'infini, &: et, "
        "@: arobase, #: numéro, №: numéro, §: paragraphe, §§: paragraphes, ©: copyright"
    )
    powers = table("2: au carré, 3: au cube")
    marks = table(
        ".: point, /: slash, @: arobase, -: tiret, _: tiret bas, :: deux points, =: égale, &: et, "
        "?: point d'interrogation, #: dièse, %: pour cent, +: +, ~: tilde, *: étoile, ,: virgule, "
        "!: point d'exclamation, ;: point-virgule, ': apostrophe"
    )
    names = table(
        "€: euro/euros, $: dollar/dollars, £: livre sterling/livres sterling, ¥: yen/yens, "
        "¢: centime/centimes, %: pour cent, °: degré/degrés, h: heure/heures, "
        "min: minute/minutes, s: seconde/secondes, t: tonne/tonnes, ha: hectare/hectares, "
        "dB: décibel/décibels, km/h: kilomètre-heure/kilomètres-heure"
    )
    aliases = table("mn: min, sec: s, Ko: kB, ko: kB, Mo: MB, Go: GB, To: TB")
    cents = table("€: centime/centimes, $: cent/cents, £: penny/pence, CHF: centime/centimes")
    scale_words = "(?i:mille|(?:mi|bi)lli(?:on|ard)s?)"
    short_scales = table(
        "k: mille, K: mille, M: million/millions, Md: milliard/milliards, Mds: milliard/milliards"
    )
    months = (
        *("janvier", "février", "mars", "avril", "mai", "juin", "juillet"),
        *("août", "septembre", "octobre", "novembre", "décembre"),
    )
    short_months = table(
        "janv: janvier, févr: février, fév: février, avr: avril, juil: juillet, "
        "sept: septembre, oct: octobre, nov: novembre, déc: décembre"
    )
    leading = table(
        "M.: monsieur, MM.: messieurs, Mme: madame, Mmes: mesdames, Mlle: mademoiselle, "
        "Dr: docteur, Pr: professeur, Mgr: monseigneur, St: saint, Ste: sainte, "
        "p.ex.: par exemple, c.-à-d.: c'est-à-dire, cf.: confer, env.: environ, av.: avenue, "
        "bd: boulevard, tél.: téléphone, Tél.: téléphone, n°: numéro, nº: numéro, vs: versus"
    )
    closing = table(
        "etc: et cetera, av.J.-C.: avant Jésus-Christ, apr.J.-C.: après Jésus-Christ, "
        "Cie: compagnie, svp: s'il vous plaît, s.v.p.: s'il vous plaît, éd.: édition"
    )
    before_numbers = table(
        "p: page, pp: pages, art: article, chap: chapitre, fig: figure, vol: volume, t: tome"
    )
    numbered = word_set(
        "acte an annexe article chapitre classe livre partie phase scène section titre tome type "
        "volume"
    )
    kings = word_set(
        "Albert Alexandre Benoît Charles Clément François Frédéric George Georges Grégoire "
        "Guillaume Henri Jacques Jean Louis Léon Léopold Napoléon Nicolas Paul Philippe Pie Pierre "
        "Ramsès Richard Édouard"
    )
    queens = word_set("Catherine Cléopâtre Elizabeth Isabelle Marguerite Marie Élisabeth")
    date_cues = word_set("le du au lundi mardi mercredi jeudi vendredi samedi dimanche")
    telephone_cues = word_set("tél téléphone fax portable appelez composez")
    ordinal_suffixes = "(?:ères?|res?|ers?|i?[èe]mes?|es?|ᵉʳ|ʳᵉ|ᵉ|nde?s?)"

    def cardinal(self, number: int) -> str:
        return spell(number, _REGIONS.get(self.language, "fr")).replace("-et-", " et ")

    def count(self, number: int, noun: str) -> str:
        is_feminine = _FEMININE.match(noun) and noun.removesuffix("s") not in _MASCULINE
        if number % 10 == 1 and is_feminine:
            return re.sub("un$", "une", self.cardinal(number))
        return str(number) if number < 10**6 else self.cardinal(number)

    def ordinal(self, number: int, suffix: str = "") -> str:
        if number == 1:
            return "première" if re.match("è?re|ʳᵉ", suffix) else "premier"
        if number == 2 and suffix.startswith("nd"):
            return f"seco{suffix}"
        stem = re.sub("^un (?=milli)|(?<=cent|ingt|lion|iard)s$|e$", "", self.cardinal(number))
        return re.sub("f$", "v", re.sub("q$", "qu", stem)) + "ième"

    def decimals(self, digits: str) -> str:
        """Up to three are read as one number."""
        rest = digits.lstrip("0")
        if not 0 < len(rest) <= 3:
            return self.digits(digits)
        return join(self.digits(digits.removesuffix(rest)), self.cardinal(int(rest)))

    def telephone_group(self, digits: str) -> str:
        if len(digits) == 3:
            return self.decimals(digits)
        return " ".join(self.decimals(pair) for pair in re.findall("..?", digits))

    def inflect(self, forms: str, count: float) -> str:
        return forms.split("/")[0 if count < 2 else -1]

    def of_millions(self, noun: str) -> str:
        return f"d'{noun}" if noun[0] in "aeéiouh" else f"de {noun}"

    def fraction(self, top: int, bottom: int, whole: int | None = None, unit: str = "") -> str:
        name = _PARTS.get(bottom) or self.ordinal(bottom)
        parts = f"{self.cardinal(top)} {name}{'s' if top > 1 and bottom != 3 else ''}"
        if whole is not None:
            return f"{self.cardinal(whole)} et {parts.replace('un demi', 'demi')}"
        if unit and (top, bottom) == (1, 2):
            return "une demi" if _FEMININE.match(unit) else "un demi"
        return join(parts, unit and self.of_millions(unit).removesuffix(unit).strip())

    def date(self, date: Date, cursor: Cursor) -> str:
        day = "premier" if date.day == 1 else self.cardinal(date.day) if date.day else ""
        month = self.months[date.month - 1] if date.month else ""
        return join(day, month, date.year and self.year(date.year))

    def time(self, time: Time) -> str:
        if time.second:
            return self.duration(time)
        hour = time.hour % 12 + (12 if time.half == "pm" else 0) if time.half else time.hour
        hours = self.inflect(self.names["h"], hour)
        minute = self.count(time.minute, "minute") if time.minute else ""
        return join(self.count(hour, hours), hours, minute)

    def regnal(self, number: int, cursor: Cursor) -> Reading:
        first = self.ordinal(1, "re" if cursor.previous in self.queens else "")
        return say(cursor.end, first if number == 1 else self.cardinal(number))

    def own_rules(self, cursor: Cursor) -> Reading | None:
        if not cursor.word[0].isdigit():
            return None
        if clock := cursor.match(rf"([01]?[0-9]|2[0-4]) ?[hH] ?([0-5][0-9]){WORD_END}(?! ?m)"):
            return say(clock.end(), self.time(Time(int(clock[1]), int(clock[2]))))
        if cursor.word in ("1", "01") and self.month(cursor.after()):
            return say(cursor.end, "premier")
        return None
