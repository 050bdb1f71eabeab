"""Two readings of the same words, each a recording or a voice, paired word for word."""

import os
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.files import SOUND_FILES, PathLike, beside
from stemml_lang.core.voice_names import VoiceName
from stemml_lang.pipeline.cast import Cast
from stemml_lang.pipeline.inputs.plain_text import read_text
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.run import to_plan
from stemml_lang.speech.sources.recording import open_sound
from stemml_lang.text.tokens import Token


@dataclass(frozen=True, eq=False)
class Rendition:
    """`options` are those that cast it."""

    name: str
    cast: Cast
    options: Options


def read_pair(
    model: PathLike, target: PathLike, shared: Options, report: Report
) -> tuple[Rendition, Rendition]:
    """Both have the same number of words. One with no words of its own gets the other's."""
    first = _recorded(Path(model), shared, report)
    is_voice = _is_voice(target)
    second = None if is_voice else _recorded(Path(target), shared, report)
    known = first or second
    if known is None:
        hint = f"put its words in {Path(model).with_suffix('.txt')}, or a TextGrid beside it"
        raise StemmlError(f"{model} has no transcript", hint=hint)
    if is_voice:
        voiced = Options(lang=shared.lang, voice=str(target))
        second = _reading(str(target), known.cast.script.text, voiced, report)
    first = first or _borrowing(Path(model), known, shared, report)
    second = second or _borrowing(Path(target), known, shared, report)
    if not (first.options.alignment or second.options.alignment):
        report.idle("there is no alignment", tier=shared.tier)
    return _in_step(first, second), second


def _is_voice(target: PathLike) -> bool:
    if not isinstance(target, str) or Path(target).suffix.lower() in SOUND_FILES:
        return False
    return VoiceName.of(target).is_file or not ("/" in target or os.path.isfile(target))  # noqa: PTH113


def _recorded(path: Path, shared: Options, report: Report) -> Rendition | None:
    _ = open_sound(path).track  # A missing or silent file gets its own message.
    grid = beside(path, ".TextGrid")
    transcript = beside(path, ".txt") if grid else beside(path, ".txt", ".lab")
    if not (grid or transcript):
        return None
    options = Options(shared.lang, audio=path, alignment=grid, tier=shared.tier if grid else ())
    return _reading(str(path), transcript, options, report)


def _borrowing(path: Path, other: Rendition, shared: Options, report: Report) -> Rendition:
    message = f"{path} has no transcript, so it is taken to have the words of {other.name}"
    report.warn(message, hint=f"put its words in {path.with_suffix('.txt')}")
    return _reading(str(path), other.cast.script.text, Options(shared.lang, audio=path), report)


def _reading(name: str, text: str | Path | None, options: Options, report: Report) -> Rendition:
    return Rendition(name, to_plan(read_text(text, options, report), options, report).cast, options)


def _in_step(model: Rendition, target: Rendition) -> Rendition:
    """The model, with its words divided as the target's are."""
    ours, theirs = model.cast.script.tokens, target.cast.script.tokens
    for index, (one, other) in enumerate(zip_longest(ours, theirs)):
        if one and other and _spellings(one) & _spellings(other):
            continue
        if _spellings(*ours) & _spellings(*theirs):
            again = _reading(model.name, target.cast.script.text, model.options, Report())
            return replace(again, cast=replace(again.cast, inputs=model.cast.inputs))
        raise StemmlError(
            f"the words differ at word {index + 1}: {_says(model, index)}, "
            f"and {_says(target, index)}",
            hint="use two recordings of the same words, or correct a transcript; "
            "a voice, such as `espeak`, can take the prosody of any",
        )
    return model


def _spellings(*tokens: Token) -> set[str]:
    """The letters as they are written, and as they are said."""
    forms = "".join(one.text for one in tokens), "".join(one.spoken for one in tokens)
    return {"".join(filter(str.isalnum, form.casefold())) or form for form in forms}


def _says(reading: Rendition, index: int) -> str:
    words = reading.cast.source.timeline.words
    if index == len(words):
        return f"{reading.name} ends after `{words[-1].text}`"
    return f"{reading.name} has `{words[index].text}` at {words[index].start:.2f} s"
