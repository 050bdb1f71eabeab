"""Spanish."""

import re

from stemml_lang.text.cursor import WORD_END, Cursor, Reading, Step, say
from stemml_lang.text.tables import join, table, word_set
from stemml_lang.text.word_classes import is_function_word
from stemml_lang.text.wordings.numerals import spell
from stemml_lang.text.wordings.wording import Date, FullWording, Time

_MONTHS = (
    *("enero", "febrero", "marzo", "abril", "mayo", "junio", "julio"),
    *("agosto", "septiembre", "octubre", "noviembre", "diciembre"),
)
_FEMININE = re.compile(
    r"(?:\w+(?:as?|[cs]i[oó]n(?:es)?|[dt]ad(?:es)?|tud(?:es)?)"
    r"|vez|veces|mujer(?:es)?|ley(?:es)?|(?:noche|parte|calle|clase|mano|foto|tarde)s?)\b"
)
_MASCULINE = re.compile(r"(?:día|mapa|planeta|\w+ista|\w*(?:ema|grama|ioma|oma)|clima)s?\b")
_NO_NOUNS = word_set("más menos hasta desde contra hacia era fue había está estaba será no ya")
_ORDINALS = (
    "primero segundo tercero cuarto quinto sexto séptimo octavo noveno",
    "décimo vigésimo trigésimo cuadragésimo quincuagésimo sexagésimo septuagésimo octogésimo "
    "nonagésimo",
    "centésimo ducentésimo tricentésimo cuadringentésimo quingentésimo sexcentésimo "
    "septingentésimo octingentésimo noningentésimo",
)


class Spanish(FullWording):
    decimal_mark = ","
    points = table(",: coma, .: punto")
    to, per, ratio, by, over, and_ = "a", "por", "a", "por", "sobre", "y"
    signs = table(
        "-: menos, +: más, ±: más menos, ×: por, *: por, ÷: entre, /: entre, =: es igual a, "
        "≠: distinto de, !=: distinto de, ≈: aproximadamente, ~: aproximadamente, <: menor que, "
        ">: mayor que, ≤: menor o igual que, <=: menor o igual que, ≥: mayor o igual que, "
        ">=: mayor o igual que, ^: elevado a, **: elevado a, √: raíz de, ∞: infinito, &: y, "
        "@: arroba, #: número, №: número, §: sección, §§: secciones, ©: copyright"
    )
    powers = table("2: al cuadrado, 3: al cubo")
    marks = table(
        ".: punto, /: barra, @: arroba, -: guion, _: guion bajo, :: dos puntos, =: igual, &: y, "
        "?: interrogación, #: almohadilla, %: por ciento, +: más, ~: virgulilla, *: asterisco, "
        "!: exclamación, ,: coma, ;: punto y coma"
    )
    letters = table("Y: i griega, y: i griega")
    names = table(
        "€: euro/euros, $: dólar/dólares, £: libra/libras, ¥: yen/yenes, ¢: centavo/centavos, "
        "₩: won/wones, ₧: peseta/pesetas, %: por ciento, °: grado/grados, h: hora/horas, "
        "min: minuto/minutos, s: segundo/segundos, t: tonelada/toneladas, dB: decibelio/decibelios"
    )
    aliases = table("seg: s, hs: h, hrs: h, ptas: ₧")
    cents = table("€: céntimo/céntimos, $: centavo/centavos, £: penique/peniques")
    before_cents = "con"
    scale_words = "(?i:mil millones|mil|(?:mi|bi|tri)ll(?:ón|ones))"
    short_scales = table("k: mil, K: mil, M: millón/millones, mill: millón/millones")
    months = _MONTHS
    short_months = {month[:3]: month for month in _MONTHS if month != "marzo"} | table(
        "sept: septiembre, setiembre: septiembre"
    )
    leading = table(
        "Sr: señor, Sra: señora, Srta: señorita, Sres: señores, Dr: doctor, Dra: doctora, "
        "Dña: doña, Prof.: profesor, Lic.: licenciado, Ing.: ingeniero, Sto.: santo, Sta.: santa, "
        "Av.: avenida, Avda: avenida, p.ej.: por ejemplo, aprox.: aproximadamente, "
        "tel.: teléfono, Tel.: teléfono, n.º: número, nº: número, n°: número, n.°: número, "
        "vs: versus"
    )
    closing = table(
        "etc: etcétera, Ud: usted, Uds: ustedes, Vd: usted, EE.UU: Estados Unidos, "
        "a.C.: antes de Cristo, d.C.: después de Cristo, Cía: compañía, dpto.: departamento, "
        "dcha.: derecha, izq.: izquierda"
    )
    before_numbers = table(
        "p: página, pág: página, págs: páginas, pp: páginas, núm: número, art: artículo, "
        "cap: capítulo, fig: figura, vol: volumen, ext: extensión"
    )
    numbered = word_set(
        "acto anexo artículo año capítulo escena fase libro parte sección siglo siglos tipo tomo "
        "título volumen"
    )
    kings = word_set(
        "Alejandro Alfonso Benedicto Carlos Eduardo Enrique Federico Felipe Fernando Francisco "
        "Gregorio Guillermo Jaime Jorge Juan León Luis Napoleón Pablo Pedro Pío Ramsés Ricardo "
        "Sancho"
    )
    queens = word_set("Ana Catalina Cleopatra Isabel Juana Margarita María")
    date_cues = word_set("el del al lunes martes miércoles jueves viernes sábado domingo")
    telephone_cues = word_set("tel teléfono fax móvil celular llama llame llámame ext extensión")
    ordinal_suffixes = r"(?:\.?(?:º|ª|ᵉʳ|er)|[rdtmvn][oa])"

    def __init__(self, language: str) -> None:
        super().__init__(language)
        if language in ("es-419", "es-mx", "es-us"):
            self.decimal_mark = "."

    def cardinal(self, number: int) -> str:
        return spell(number, "es")

    def count(self, number: int, noun: str) -> str:
        if _is_feminine(noun):
            # Millions are nouns themselves, so only what follows them agrees.
            words = re.sub("ientos(?!.*llones)", "ientas", self.cardinal(number))
            return re.sub("uno$", "una", words)
        if number % 10 == 1 and _is_a_noun(noun):
            return _shortened(self.cardinal(number))
        return str(number) if number < 10**6 else self.cardinal(number)

    def ordinal(self, number: int, suffix: str = "") -> str:
        if not 0 < number < 10**6:
            return "millonésimo" if number == 10**6 else self.cardinal(number)
        thousands, digits = number // 1000, f"{number % 1000:03}"
        parts = [
            names.split()[int(digit) - 1]
            for names, digit in zip(reversed(_ORDINALS), digits, strict=True)
            if digit != "0"
        ]
        if thousands:
            many = self.cardinal(thousands).replace(" ", "") if thousands > 1 else ""
            parts.insert(0, f"{many}milésimo")
        words = " ".join(parts).replace("décimo primero", "undécimo")
        words = words.replace("décimo segundo", "duodécimo")
        words = re.sub(r"\b(décimo|vigésimo) ", lambda m: m[1].replace("é", "e"), words)
        words = words.replace("ooctavo", "octavo")
        if suffix.endswith(("ª", "a")):
            return re.sub(r"o\b", "a", words)
        if suffix.endswith(("er", "ᵉʳ")):
            return re.sub("ero$", "er", words.replace("undécimo", "decimoprimero"))
        return words

    def decimals(self, digits: str) -> str:
        is_one_number = 0 < len(digits) <= 3 and digits[0] != "0"
        return self.cardinal(int(digits)) if is_one_number else self.digits(digits)

    def of_millions(self, noun: str) -> str:
        return f"de {noun}"

    def fraction(self, top: int, bottom: int, whole: int | None = None, unit: str = "") -> str:
        if (top, bottom) == (1, 2):
            half = "media" if _is_feminine(unit) else "medio"
            parts = half if unit or whole is not None else "un medio"
        elif name := self._part(bottom):
            parts = join(self.count(top, name), f"{name}s" if top > 1 else name, unit and "de")
        else:
            parts = f"{self.cardinal(top)} {self.over} {self.cardinal(bottom)}"
        if whole is None:
            return parts
        wholes = self.count(whole, unit if _is_feminine(unit) else "")
        return join(wholes, "y", parts.removesuffix(" de"))

    def date(self, date: Date, cursor: Cursor) -> str:
        day = self._day(date.day) if date.day else ""
        month = self.months[date.month - 1] if date.month else ""
        return " de ".join(filter(None, (day, month, date.year and self.year(date.year))))

    def time(self, time: Time) -> str:
        if time.second:
            return self.duration(time)
        minute = {0: "", 15: "cuarto", 30: "media"}.get(time.minute, self.cardinal(time.minute))
        return join(self.count(time.hour, "horas"), minute and f"y {minute}", _part_of_day(time))

    def regnal(self, number: int, cursor: Cursor) -> Reading:
        ordinal = self.ordinal(number, "ª" if cursor.previous in self.queens else "")
        return say(cursor.end, ordinal if number <= 10 else self.cardinal(number))

    def own_rules(self, cursor: Cursor) -> Reading | None:
        if not cursor.word[0].isdigit():
            return None
        if clock := cursor.match(rf"([01]?[0-9]|2[0-4])[.:]([0-5][0-9]) ?h{WORD_END}"):
            return say(clock.end(), self.time(Time(int(clock[1]), int(clock[2]))))
        if (rank := cursor.match("([0-9]{1,2})°")) and _is_a_noun(cursor.after(rank.end())):
            return say(rank.end(), self.ordinal(int(rank[1]), "er"))  # ° typed for º
        if cursor.word == "1" and cursor.previous.lower() == "la":
            return say(cursor.end, "una")
        day = cursor.match(r"(0?[1-9]|[12][0-9]|3[01])( de)? (\w+)(?: ([12][0-9]{3})\b)?")
        if not day or not (month := self.month(day[3])):
            return None
        steps = [Step(day.end(1), join(self._day(int(day[1])), "" if day[2] else "de"))]
        if day[4]:
            steps += [Step(day.end(3), join(day[2] or "", self.months[month - 1], "de"))]
        return Reading(steps)

    def _day(self, day: int) -> str:
        return "primero" if day == 1 else self.cardinal(day)

    def _part(self, bottom: int) -> str | None:
        if bottom <= 10 or bottom in range(100, 1000, 100) or bottom % 1000 == 0:
            return {2: "medio", 3: "tercio"}.get(bottom) or self.ordinal(bottom)
        if bottom > 100:
            return None
        stem = self.cardinal(bottom).replace(" y ", "i").translate(str.maketrans("éó", "eo"))
        return re.sub("a$|(?<=un)o$", "", stem) + "avo"


def _shortened(numeral: str) -> str:
    return re.sub(r"veintiun\b", "veintiún", re.sub("uno$", "un", numeral))


def _is_a_noun(word: str) -> bool:
    first = word.partition(" ")[0]
    return first.isalpha() and first not in _NO_NOUNS and not is_function_word(first, "es")


def _is_feminine(noun: str) -> bool:
    return _is_a_noun(noun) and bool(_FEMININE.match(noun)) and not _MASCULINE.match(noun)


def _part_of_day(time: Time) -> str:
    if time.hour == 12:
        return {"am": "de la noche", "pm": "del mediodía"}.get(time.half, "")
    later = "de la tarde" if time.hour < 8 else "de la noche"
    return {"am": "de la mañana", "pm": later}.get(time.half, "")
