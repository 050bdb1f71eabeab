"""Dragging notes and rests on a piano roll."""

from stemml_lang.core import music, units
from stemml_lang.core.document import Element
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.timeline import Note
from stemml_lang.core.units import format_number
from stemml_lang.editing.gestures.arguments import Gesture
from stemml_lang.editing.gestures.rewriter import Rewriter
from stemml_lang.markup.words.script import Script

_GRID = 0.25  # beats
_SOLFA = [
    f"{step}{sign}{octave}"
    for sign in ("", "#", "b")
    for step in ("do", "re", "mi", "fa", "sol", "la", "ti")
    for octave in ("", *(mark * times for mark in "'," for times in range(1, 5)))
]


def move_note(rewriter: Rewriter, gesture: Gesture) -> None:
    """By so many semitones, and if it is placed by the clock, to a new start."""
    script, notes = rewriter.preview.script, rewriter.preview.timeline.notes
    index = gesture.index("note", notes)
    element, note, edits = script.lyrics[index].element, notes[index], {}
    if steps := round(gesture.number("steps")):
        edits["pitch"] = shifted_pitch(script, element, steps)
    if gesture.has("time"):
        if "at" not in element.attributes:
            hint = "drag the end of the note or rest before it"
            raise StemmlError("this note starts where the one before it ends", hint=hint)
        earliest = notes[index - 1].end if index else 0.0
        latest = _limit(rewriter, index) - (note.end - note.start)
        edits["at"] = _seconds(max(min(gesture.number("time"), latest), earliest))
    rewriter.set(element, edits)


def resize_note(rewriter: Rewriter, index: int, seconds: float) -> None:
    note, element = (
        rewriter.preview.timeline.notes[index],
        rewriter.preview.script.lyrics[index].element,
    )
    seconds = min(seconds, _limit(rewriter, index) - note.start)
    if "duration" in element.attributes:
        written = units.time(element.attributes["duration"]).value
        duration = max(written * seconds / (note.end - note.start), 0.02)
        rewriter.set(element, {"duration": _seconds(duration)})
    else:
        beats = max(_on_the_grid(seconds / _beat(note)), _GRID)
        rewriter.set(element, {"beats": music.write_beats(beats)})


def resize_rest(rewriter: Rewriter, before: int, seconds: float) -> None:
    """The silence before a note."""
    script, notes = rewriter.preview.script, rewriter.preview.timeline.notes
    if before < len(notes) and "at" in script.lyrics[before].element.attributes:
        raise StemmlError("the next note is placed by the clock", hint="drag the note itself")
    measure = notes[max(before - 1, 0)].measure
    rests = [tag for tag in script.tags if tag.name == "rest" and tag.first == before]
    written = sum(tag.values.get("beats", 1.0) for tag in rests)
    beat = measure.seconds / measure.metre.beats
    gap = written * beat
    if before < len(notes):
        gap = notes[before].start - (notes[before - 1].end if before else 0.0)
    beats = _on_the_grid(written + (seconds - gap) / beat)
    for tag in rests[beats > 0 :]:
        rewriter.remove(tag.element)
    if beats > 0 and rests:
        rewriter.set(rests[0].element, {"beats": music.write_beats(beats)})
    elif beats > 0:
        rewriter.put_before(before, "rest", {"beats": music.write_beats(beats)})


def shifted_pitch(script: Script, note: Element, steps: int) -> str:
    """In the form that it is written in: a name, Hz, or a step of the scale."""
    pitch, key = music.read_pitch(note.attributes["pitch"]), music.Key()
    if not isinstance(pitch, music.Solfa):
        if pitch.unit == "note":
            return music.note_name(round(pitch.value) + steps)
        return f"{format_number(pitch.value * 2 ** (min(steps, 120) / 12), 1)}Hz"
    for tag in script.tags:
        if tag.element is note:
            break
        key = tag.values.get("key", key)
    number = pitch.in_key(key) + steps
    for name in _SOLFA:
        if isinstance(one := music.read_pitch(name), music.Solfa) and one.in_key(key) == number:
            return name
    return music.note_name(number)


def _limit(rewriter: Rewriter, index: int) -> float:
    """The latest that a note may end."""
    preview = rewriter.preview
    if following := preview.script.lyrics[index + 1 :]:
        if "at" in following[0].element.attributes:
            return preview.timeline.notes[index + 1].start - 0.001
    elif preview.plan.cast.source.is_recording:
        return preview.timeline.duration - 0.001
    return float("inf")


def _beat(note: Note) -> float:
    return (note.end - note.start) / note.beats


def _on_the_grid(beats: float) -> float:
    return round(beats / _GRID) * _GRID


def _seconds(time: float) -> str:
    return f"{format_number(time, 3)}s"
