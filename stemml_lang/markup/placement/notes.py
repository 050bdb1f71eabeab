"""A song's timing, and its notes and vibrato as placed tags."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.timeline import Interval, Note, Timeline
from stemml_lang.core.warp import Warp
from stemml_lang.markup.placement.anchors import Anchors
from stemml_lang.markup.placement.phrases import Phrases
from stemml_lang.markup.placement.timed_tags import Event, Vibrato
from stemml_lang.markup.song.melody import read_melody, rest_at_the_end
from stemml_lang.markup.song.underlay import fit_to_notes
from stemml_lang.markup.words.script import Script, Tag

_TAIL = 0.2  # seconds
_INSET = 0.02  # seconds between a note's ends and its pins
_PIN_STRENGTH = 100.0
_VIBRATO = {"rate": 5.5, "depth": 0.35, "delay": 0.25}


def takes_a_reading(script: Script) -> bool:
    """Whether a recording reads out the lyrics, and is not what the notes describe."""
    describes = any(
        (tag.name == "note" and "at" in tag.values) or tag.values.get("base") == "source"
        for tag in script.tags
    )
    return bool(script.lyrics and script.tokens) and not describes


def plan_song(
    script: Script, source: Timeline, *, keep_timing: bool, report: Report
) -> tuple[Warp, Timeline]:
    """With `keep_timing`, the notes describe a recording, and nothing is moved to fit them."""
    sung = bool(script.tokens) and not keep_timing
    notes = read_melody(script, sung=sung, report=report)
    if keep_timing:
        for tag in (tag for tag in script.tags if tag.name in ("break", "stretch")):
            message = f"`<{tag.name}>` cannot retime the notes of a recording"
            report.error(message, tag.element.location)
        if notes[-1].end > source.duration + 0.05:
            message = f"the notes last {notes[-1].end:g} s, and the recording {source.duration:g} s"
            raise StemmlError(message, script.lyrics[-1].element.location, code="timing")
        return Warp.of((), source.duration), replace(source, notes=tuple(notes))
    duration = notes[-1].end + max(rest_at_the_end(script, notes), _TAIL * sung)
    if not sung:
        duration = max(duration, source.duration)
        return Warp.of((), duration), Timeline(duration, notes=tuple(notes))
    warp, fitted = fit_to_notes(script, source, notes, duration)
    return warp, replace(warp.apply(source), notes=fitted)


def note_pins(tag: Tag, order: int, timeline: Timeline, phrases: Phrases) -> Iterator[Event]:
    note = timeline.notes[tag.first]
    inset = min(_INSET, (note.end - note.start) / 5)
    for time in (note.start + inset, note.end - inset):
        time = min(time, timeline.duration)
        yield Event(
            tag.element, phrases.holding(time, order), time, note.hertz, _PIN_STRENGTH, True
        )


def place_vibrato(tag: Tag, anchors: Anchors, report: Report) -> Iterator[Vibrato]:
    """It starts anew on each note that it wraps."""
    values = _VIBRATO | tag.values
    spans: Sequence[Interval]
    if "duration" in values:
        start = anchors.position(replace(tag, values={**values, "anchor": "start"})).anchor
        spans = [Interval(start, min(start + values["duration"], anchors.timeline.duration))]
    elif "at" in values or not anchors.has_text:
        raise StemmlError("`<vibrato>` needs both `at` and `duration`, or something to wrap")
    elif anchors.timeline.notes:
        spans = list(_held_notes(anchors.timeline.notes[slice(*anchors.items(tag))]))
    else:
        syllables = anchors.syllables(tag)
        spans = [Interval(syllables[0].start, syllables[-1].end)]
    long_enough = [span for span in spans if span.end - span.start > values["delay"]]
    if not long_enough:
        message = f"`<vibrato>` has no effect: its `delay` of {values['delay']:g} s outlasts it"
        report.warn(message, tag.element.location, code="timing")
    for span in long_enough:
        yield Vibrato(
            tag.element, span.start + values["delay"], span.end, values["rate"], values["depth"]
        )


def _held_notes(notes: Sequence[Note]) -> Iterator[Interval]:
    """Tied notes are one."""
    start = notes[0].start
    for note, following in zip(notes, [*notes[1:], None], strict=False):
        if not (following and following.is_tied_to(note)):
            yield Interval(start, note.end)
            start = following.start if following else 0.0
