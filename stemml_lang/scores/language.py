"""The language of a tune's lyrics: by their script, as the score says, or by their small words."""

import re
from collections import Counter
from collections.abc import Sequence

from stemml_lang.core.errors import StemmlError
from stemml_lang.scores.remarks import Remarks
from stemml_lang.scores.tune import Sung
from stemml_lang.speech.voices.espeak.languages import find_language
from stemml_lang.text.languages import normalize, told_by_script

_COMMON_WORDS = {
    "en": "the and of to you my is it that with for your we i on be all me in so a no",
    "de": "der das und ich nicht ist ein mein dein mich dich mir dir du wir uns zu mit den dem wie",
    "fr": "le les et je est une des du mon dans pour qui que vous nous pas au sur ne",
    "it": "il che di non per mio mia della nel io sei più è gli ed col cor",
    "es": "el los las y que por con mi una del es yo para qué",
    "la": "et est qui nobis deo dei deus domine dominus cum ad tuum nostra ave sanctus eius pro",
}
_EVIDENCE = 3  # different words


def settle_language(notes: Sequence[Sung], remarks: Remarks, may_guess: bool) -> str:
    """The main language, or "" for the default. Only notes in another one keep theirs."""
    sung = [note for note in notes if note.lyric]
    text = " ".join(note.lyric for note in sung).replace("- ", "")
    by_script = told_by_script(text)
    known = {note.language: note for note in reversed(sung)}
    codes = {code: _usable(code, note.bar, remarks) for code, note in known.items()}
    # Some programs write `en` whatever the lyrics are.
    declared = Counter(codes[note.language] for note in sung if codes[note.language])
    main = declared.most_common(1)[0][0] if declared else "en"
    if by_script and not (by_script in ("cmn", "el") and main in ("yue", "hak", "ja", "grc")):
        main, codes = by_script, {}
    elif may_guess and set(declared) <= {"en"} and (main := _guess(text)) != "en":
        codes = {}
        message = f"the lyrics look like the language `{main}`, though the score does not say so"
        remarks.add(sung[0].bar, message, "they are sung in it, unless `--lang` names another")
    for note in sung:
        code = codes.get(note.language) or main
        note.language = "" if code == main else "en-us" if code == "en" else code
    return "" if main == "en" else main


def _usable(code: str, bar: str, remarks: Remarks) -> str:
    if not code.strip():
        return ""
    try:
        find_language(normalize(code))
    except StemmlError:
        remarks.add(
            bar, f"no voice has the lyrics' language, `{code[:20]}`", "name one with `--lang`"
        )
        return ""
    return normalize(code)


def _guess(text: str) -> str:
    words = set(re.findall(r"\w+", text.lower()))
    hits = {code: len(words & set(common.split())) for code, common in _COMMON_WORDS.items()}
    best = max(hits, key=hits.__getitem__)
    return best if hits[best] >= _EVIDENCE and hits[best] > hits["en"] else "en"
