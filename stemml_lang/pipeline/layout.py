"""A script's tags and timing, laid out on its cast's timeline."""

from dataclasses import replace

from stemml_lang.core.errors import Report
from stemml_lang.core.warp import Warp
from stemml_lang.markup.placement.layout import place_tags
from stemml_lang.markup.placement.notes import plan_song
from stemml_lang.markup.placement.timed_tags import Placed
from stemml_lang.markup.placement.timing import plan_timing
from stemml_lang.pipeline.cast import Cast


def lay_out(cast: Cast, report: Report) -> tuple[Warp, Placed]:
    script, source = cast.script, cast.source
    for tag in () if source.has_sound else script.tags:
        if tag.values.get("base") == "source":
            hint = "give the document text to speak, or `audio`"
            report.error(
                "there is no sound to take the pitch from", tag.element.locate_value("base"), hint
            )
    if script.lyrics:
        warp, timeline = plan_song(
            script, source.timeline, keep_timing=source.is_recording, report=report
        )
        placed = place_tags(script, timeline, report, source.turns)
        return warp, _retuned(placed, cast, warp, report)
    warp = plan_timing(script, source.timeline, cast.speed, report)
    return warp, place_tags(script, warp.apply(source.timeline), report, source.turns)


def _retuned(placed: Placed, cast: Cast, warp: Warp, report: Report) -> Placed:
    """Over `base="source"` a note has no pins, since it moves the source's pitch instead."""
    pitch = placed.channels["pitch"]
    follows = [values.get("base") == "source" for values in pitch.settings]
    moved = {
        id(pin.element) for pin in pitch.pins if pin.element.tag == "note" and follows[pin.phrase]
    }
    if not moved:
        return placed
    if cast.source.is_recording:
        from stemml_lang.pipeline.retuning import unvoiced_notes

        for index in unvoiced_notes(cast.source, warp, placed.timeline.notes):
            if id(element := cast.script.lyrics[index].element) in moved:
                message = "this note has no effect: nothing is sung during it"
                report.warn(message, element.location, "check its time against the recording")
    pins = [pin for pin in pitch.pins if not (pin.element.tag == "note" and follows[pin.phrase])]
    return replace(placed, channels={**placed.channels, "pitch": replace(pitch, pins=pins)})
