"""The languages of eSpeak NG, read from its voice files."""

import os
import re
from functools import cache
from typing import NamedTuple

import espeakng_loader

from stemml_lang.core.errors import StemmlError, suggest
from stemml_lang.text.languages import MANDARIN, family

_ENTRY = re.compile(r"^(name|language|dictionary|phonemes|pitch)[ \t]+([^/\n]*)", re.MULTILINE)
_USUAL_RANK = 5


class Language(NamedTuple):
    """`codes` gives each code that it answers to, own first, with a rank where lower is better."""

    name: str
    file: str
    codes: dict[str, int]
    phonemes: str  # the name of its table
    has_own_pitch: bool

    @property
    def code(self) -> str:
        return next(iter(self.codes))


@cache
def languages() -> list[Language]:
    # Every command that speaks waits for this, so it keeps to the quickest calls.
    data = espeakng_loader.get_data_path()
    present, found = set(os.listdir(data)), []  # noqa: PTH208
    walk = os.walk(f"{data}/lang")
    for path, name in sorted((f"{folder}/{name}", name) for folder, _, own in walk for name in own):
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123
            entries = _ENTRY.findall(file.read().decode("utf-8", "replace"))
        fields = {key: value.strip() for key, value in entries}
        ranked = [value.lower().split() for key, value in entries if key == "language"]
        codes = {code: int(rank[0]) if rank else _USUAL_RANK for code, *rank in ranked}
        # A few voices ship without their dictionary, and cannot speak.
        if codes and f"{fields.get('dictionary', family(ranked[0][0]))}_dict" in present:
            table = fields.get("phonemes", family(ranked[0][0])).split()[0]
            found.append(Language(fields.get("name", name), name, codes, table, "pitch" in fields))
    return found


def language_names() -> dict[str, str]:
    return dict(sorted({one.code: one.name for one in reversed(languages())}.items()))


def _nearest(code: str) -> str:
    """Spanish outside Spain and Africa has no /θ/. The code stays, as it tells the decimal mark."""
    if re.fullmatch("es-(?!es|ea|ic|gq|ph)[a-z]{2}", code):
        return "es-419"
    return code.rpartition("-")[0]


@cache
def find_language(code: str, *, as_written: bool = False) -> Language:
    """The voice for a code. An unknown region, as in `de-AT`, falls back on the nearest.

    Our Mandarin is in pinyin, unless the code is to be taken `as_written`.
    """
    in_pinyin = code == MANDARIN and not as_written
    for wanted in ("cmn-latn-pinyin",) if in_pinyin else (code, _nearest(code), family(code)):
        if matches := [language for language in languages() if wanted in language.codes]:
            return min(matches, key=lambda language: language.codes[wanted])
    by_name = {one.name.lower().partition(" ")[0]: one.code for one in languages()}
    known = {known for language in languages() for known in language.codes}
    hint = suggest(by_name.get(code, code), known, "`stemml voices` lists the languages")
    raise StemmlError(f"there is no voice for the language `{code}`", hint=hint)
