"""What a `<direction>` or a `<sound>` asks for, whether in attributes, signs or words."""

import re
from collections.abc import Iterator
from statistics import mean
from typing import get_args

from stemml_lang.core.lxml_trees import Element
from stemml_lang.scores.written import Kind, Mark, Sign
from stemml_lang.scores.xml_file import number, whole_numbers

_LEVELS = {"pppp": -18, "ppp": -15, "pp": -12, "p": -8, "mp": -4, "mf": 0, "f": 3, "ff": 6}
_LEVELS |= {"fff": 8, "ffff": 9, "ppppp": -18, "pppppp": -18, "fffff": 9, "ffffff": 9}
_VALUES = ("long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th")
_BEATS = {name: 16 / 2**n for n, name in enumerate(_VALUES)}
_BEAT_SIGNS = {"h": 2.0, "𝅗𝅥": 2.0, "\ueca3": 2.0, "e": 0.5, "♪": 0.5, "\ueca7": 0.5}
_RATE = r"([0-9]{1,4}(?:[.,][0-9]+)?)(?:\s*(?:[-–—~]|to)\s*([0-9]{1,4}))?"
_EQUATION = re.compile(
    rf"(\b[qhe]|𝅗𝅥|[♩♪\ueca3-\ueca7])?\s?([.\uecb7])?\s?[=≈]\s?(?:c\w{{0,4}}\.?|~)?\s?{_RATE}"
)
_NAMED_TEMPOS = {"grave": 40, "largo": 50, "lento": 52, "larghetto": 60, "adagio": 66}
_NAMED_TEMPOS |= {"andante": 80, "andantino": 88, "moderato": 100, "allegretto": 112}
_NAMED_TEMPOS |= {"allegro": 130, "vivace": 150, "presto": 180, "prestissimo": 200}
_SLOWER, _FASTER = 0.7, 1.3  # of the tempo, by the end of a gradual change

_JUMP_WORDS: tuple[tuple[Sign, str], ...] = (
    ("dacapo", r"\bd\. ?c\b|^dc\b|\bda capo"),
    ("dalsegno", r"\bd\. ?s\b|^ds\b|\bdal segno"),
    ("tocoda", r"\b(to|al|alla|zur|à la) (the )?(coda|𝄌)|^to$"),
    ("fine", r"^\W*(fine|fin|ende)\W*$"),
    ("coda", r"^\W*coda\b|^𝄌$"),
    ("segno", r"^(segno|𝄋)$"),
)
_WORDS: tuple[tuple[Kind, float, str], ...] = (
    ("tempo primo", 0, r"\btempo (primo|i|1)[o°º]?\b|\bprimo tempo"),
    ("a tempo", 0, r"\b(a|in|im) tempo\b|\bau mouv"),
    ("gradual", _SLOWER, r"\b(rit|rall|ritard\w*|riten\w*|rallent\w*|allarg\w*|slowing)\b"),
    ("gradual", _FASTER, r"\b(accel\w*|string\.|stringendo|affrett\w*)"),
    ("swell", 1, r"\bcres(c|cendo)?\b"),
    ("swell", -1, r"\b(dim|dimin|diminuendo|decres\w*)\b"),
)
_UNPERFORMED = re.compile(
    r"\b(mosso|rubato|ad lib\w*|swing\w*|slow\w*|fast\w*|quick\w*|lively|langsam\w*|schnell\w*"
    r"|morendo|calando|smorz\w*|stretto|animato|spoken|whisper\w*|shout\w*|falsetto|sotto voce"
    r"|tacet|gliss\w*|stacc\w*|marcato|ten\.|8v[ab]|repeat|\dx|doppio)(?!\w)"
)


def read_direction(direction: Element) -> list[Mark]:
    """`<sound>` says exactly what is meant, so it wins over what is printed beside it."""
    exact = [mark for sound in direction.iter("sound") for mark in _sound(sound)]
    words = " ".join("".join(one.text or "" for one in direction.iter("words")).split())
    printed = [*_signs(direction), *_words(words[:200])]
    overruled = {mark.kind for mark in exact}
    if any(mark.kind in ("dacapo", "dalsegno", "tocoda") for mark in printed):
        overruled |= {"segno", "coda"}  # as in "D.S. al 𝄌", where the sign is only quoted
    if any(mark.kind in get_args(Sign) for mark in exact):
        overruled |= set(get_args(Sign))
    if "tempo" in overruled:
        overruled |= {"ratio", "a tempo", "tempo primo"}
    marks = exact + [mark for mark in printed if mark.kind not in overruled]
    if not marks and (found := _UNPERFORMED.search(words.lower())):
        return [Mark("omitted", text=f"`{found[0]}`")]
    if not marks and direction.find("sound[@dynamics]") is not None:
        return [Mark("omitted", text="a change of playback level")]
    return marks


def read_dynamics(dynamics: Element) -> Iterator[Mark]:
    for sign in dynamics:
        name = (sign.text or "").strip() or sign.tag
        if name in _LEVELS:
            yield Mark("level", _LEVELS[name])
            continue
        yield Mark("omitted", text=f"the dynamic `{name[:20]}`")
        if settles := re.search("f[z]?(p{1,2})$", name):
            yield Mark("level", _LEVELS[settles[1]])


def _sound(sound: Element) -> Iterator[Mark]:
    times = whole_numbers(sound.get("time-only", ""))
    for sign in get_args(Sign):
        if (name := sound.get(sign, "no")) != "no":
            yield Mark(sign, text=name, times=times)
    if "tempo" in sound.attrib and times:
        yield Mark("omitted", text="a tempo for some passes only")
    elif tempo := sound.get("tempo"):
        yield from _tempo(tempo, 1.0)
    if sound.find("swing/first") is not None:
        yield Mark("omitted", text="swing")


def _signs(direction: Element) -> Iterator[Mark]:
    for sign in direction.iterfind("direction-type/*"):
        kind = sign.get("type", "")
        if sign.tag == "segno":
            yield Mark("segno")
        elif sign.tag == "coda":
            yield Mark("coda")
        elif sign.tag == "dynamics":
            yield from read_dynamics(sign)
        elif sign.tag == "metronome":
            yield from _metronome(sign)
        elif sign.tag == "wedge" and kind in ("crescendo", "diminuendo"):
            yield Mark("hairpin", 1 if kind == "crescendo" else -1)
        elif sign.tag in ("wedge", "dashes") and kind == "stop":
            yield Mark("hairpin end" if sign.tag == "wedge" else "dashes end")


def _metronome(metronome: Element) -> Iterator[Mark]:
    units: list[float] = []
    dot = 0.0
    for child in metronome:
        if child.tag == "beat-unit":
            units.append(dot := _BEATS.get((child.text or "").strip(), 1.0))
        elif child.tag == "beat-unit-dot" and units:
            units[-1] += (dot := dot / 2)
        elif child.tag == "beat-unit-tied" and units:
            units[-1] += _BEATS.get(child.findtext("beat-unit", "").strip(), 0.0)
    if len(units) == 2:
        yield Mark("ratio", units[1] / units[0])
    elif units:
        yield from _tempo(metronome.findtext("per-minute", ""), units[0])
    else:
        yield Mark("omitted", text="a relation between note values")


def _tempo(text: str, unit: float) -> Iterator[Mark]:
    """A range, such as `c. 60-72`, gives its middle."""
    found = re.search(_RATE, text)
    if found and (rate := mean(number(one, "tempo") for one in found.groups() if one)):
        yield Mark("tempo", rate * unit)
    else:
        yield Mark("omitted", text=f"the tempo `{text.strip()[:40]}`")


def _words(text: str) -> Iterator[Mark]:
    text = text.lower()
    if sign := next((sign for sign, words in _JUMP_WORDS if re.search(words, text)), None):
        yield Mark(sign)
    yield from (Mark(kind, value) for kind, value, words in _WORDS if re.search(words, text))
    if (found := _EQUATION.search(text)) and (found[1] or len(found[3]) > 1):
        unit = _BEAT_SIGNS.get(found[1], 1.0) * (1.5 if found[2] and found[1] else 1)
        yield from _tempo(text[found.start(3) :], unit)
    elif name := next((one for one in re.findall(r"\w+", text) if one in _NAMED_TEMPOS), None):
        yield Mark("named tempo", _NAMED_TEMPOS[name], name)
