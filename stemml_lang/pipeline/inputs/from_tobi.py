"""A TextGrid's tier of ToBI tones, as markup on its recording."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path

from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report, StemmlError, suggest
from stemml_lang.core.files import SOUND_FILES, beside
from stemml_lang.core.timeline import Timeline
from stemml_lang.formats.praat_reader import Label, praat_text, read_text_grid
from stemml_lang.markup.expansion.includes import library_shapes
from stemml_lang.markup.syntax.writer import escape, start_tag
from stemml_lang.pipeline.cast import cast
from stemml_lang.pipeline.inputs.documents import from_markup
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.script import read

_NOT_TONES = ("HiF0", "<", ">", "%r")  # ToBI's own notes on the pitch track
_FARTHEST = 0.1  # seconds between a tone and its place, beyond which the place is a guess


def from_tobi(path: Path, report: Report) -> Document:
    shapes = library_shapes("tobi")
    labels = _tone_tier(path, shapes)
    root = {"version": "1", "alignment": path.name}
    if found := beside(path, *SOUND_FILES):
        root["audio"] = found.name
    else:
        hint = f"put `{path.stem}.wav` beside it, or pass `--audio` to `render`"
        report.warn(f"{path.name} has no recording of the same name", hint=hint)
    opening = start_tag("stemml", root)
    bare = read(from_markup(f"{opening}</stemml>", path.parent), Options(), report)
    timeline = cast(bare, Options(), report).source.timeline
    if not timeline.syllables:
        raise StemmlError(f"{path.name} has no words for its tones", hint="add a tier of words")
    body = _write(_known(labels, shapes, report), timeline, report)
    text = f'{opening}\n  <include href="tobi"/>\n{body}</stemml>\n'
    return from_markup(text, path.parent)


def _tone_tier(path: Path, shapes: Collection[str]) -> list[Label]:
    """The point tier that has tones, whatever its name."""
    tiers, _ = read_text_grid(praat_text(path), "TextTier")
    counts = [sum(label.text in shapes for label in tier.labels) for tier in tiers]
    if not any(counts):
        hint = "it needs a point tier with labels such as `H*` and `L-L%`"
        raise StemmlError(f"{path.name} has no tier of ToBI tones", hint=hint)
    if sum(map(bool, counts)) > 1:
        names = ", ".join(f"`{tier.name}`" for tier, n in zip(tiers, counts, strict=True) if n)
        hint = "remove all but one, in a copy of the file"
        raise StemmlError(f"{path.name} has several tiers of tones: {names}", hint=hint)
    return sorted(tiers[counts.index(max(counts))].labels, key=lambda label: label.start)


def _known(labels: Sequence[Label], shapes: Collection[str], report: Report) -> list[Label]:
    """A boundary tone that is labelled apart joins the phrase accent before it."""
    tones: list[Label] = []
    for label in labels:
        name = label.text.replace(" ", "")
        if tones and re.fullmatch("[LH]%", name) and tones[-1].text + name in shapes:
            tones[-1] = label._replace(text=tones[-1].text + name)
        elif name in shapes:
            tones.append(label._replace(text=name))
        elif name in _NOT_TONES:
            report.warn(f"`{name}` is left out: it is a note, and not a tone", label.location)
        elif name:
            hint = suggest(name, shapes, "docs/tobi.md lists the tones")
            report.warn(f"`{label.text}` is left out: it is not a known tone", label.location, hint)
    return tones


def _write(tones: Sequence[Label], timeline: Timeline, report: Report) -> str:
    """A word a line. Tags stand by their words, so that they follow any change of timing."""
    words = timeline.words
    syllables = [(n, k, s) for n, w in enumerate(words) for k, s in enumerate(w.syllables, 1)]
    ends = [syllable.end for *_, syllable in syllables]
    tags: dict[int, list[dict[str, str]]] = defaultdict(list)
    for time, _, name, location in tones:
        after = bisect_left(ends, time)
        near = syllables[max(after - 1, 0) : after + 1]
        tag = {"shape": name}
        if "*" in name:
            gaps = [(max(one.start - time, time - one.end, 0), n, k) for n, k, one in near]
            gap, word, tag["syllable"] = (*min(gaps)[:2], str(min(gaps)[2]))
        else:
            around = range(max(near[0][0] - 1, 0), min(near[-1][0] + 2, len(words)))
            edge = "start" if name.startswith("%") else "end"
            gap, word = min((abs(getattr(words[n], edge) - time), n) for n in around)
        if gap > _FARTHEST:
            message = f"`{name}` is put on `{words[word].text}`, {1000 * gap:.0f} ms away"
            report.warn(message, location, "move it into its syllable, or to its word's edge")
        tags[word].append(tag)
    lines = []
    for index, one in enumerate(words):
        opening = "".join(start_tag("stress", tag) for tag in tags[index])
        lines.append(f"  {opening}{escape(one.text)}{'</stress>' * len(tags[index])}\n")
    return "".join(lines)
