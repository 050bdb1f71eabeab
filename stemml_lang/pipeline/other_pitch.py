"""In place of `solve`: the pitch of a contour, or of a Fujisaki or GLAM model."""

from dataclasses import replace

import numpy as np

from stemml_lang.core import limits, units
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.settings import RATE
from stemml_lang.formats.contour import Contour, contour_of
from stemml_lang.models.files import Model, new_model
from stemml_lang.pipeline.performance import Performance, solve
from stemml_lang.pipeline.plan import Plan


def take_over(
    given: Contour | Model, plan: Plan, report: Report, rate: float = RATE
) -> Performance:
    """The plan's timeline and sound, with another pitch."""
    if isinstance(given, Model):
        return _with_model(given, solve(plan, report, rate), report)
    from stemml_lang.audio.tracking import bridge

    is_hummed = "duration" in plan.cast.script.root.attributes
    timeline = given.timeline if is_hummed else plan.placed.timeline
    if given.time[-1] > timeline.duration + 0.05:
        message = f"the contour runs to {given.time[-1]:g} s, past the end of the audio"
        report.warn(f"{message} at {timeline.duration:g} s", hint="its times must be in seconds")
    if timeline.duration * rate > limits.FRAMES:
        raise StemmlError(f"the contour would have more than {limits.FRAMES:,} frames")
    time = np.arange(int(timeline.duration * rate + 1e-6) + 1) / rate
    columns = {name: np.interp(time, given.time, one) for name, one in given._columns.items()}
    pitch = {"time": time, "f0": bridge(given.time, given.f0, time)}
    inputs = given._inputs + plan.cast.inputs
    return Performance(plan, contour_of(columns | pitch, timeline, inputs))


def by_rule(name: str, styled: Performance, report: Report) -> tuple[Model, Performance]:
    """A styled text as Fujisaki commands. Its markup goes along, for the words and their timing."""
    from stemml_lang.models.fujisaki_rules import commands_by_rule
    from stemml_lang.rules.structure import analyse

    if name != "fujisaki":
        raise StemmlError(f"`{name}` cannot be made by rule", hint="use `fujisaki`")
    cast, contour = styled.plan.cast, styled.contour
    text = analyse(cast.script, contour.timeline, cast.script.language, ())
    commands = commands_by_rule(text, contour, styled.outlines()["pitch"], cast.source.base)
    fields = {**commands.written(), "markup": cast.script.document.text}
    model = new_model(name, fields, cast.inputs)
    return model, _with_model(model, styled, report)


def _with_model(model: Model, solved: Performance, report: Report) -> Performance:
    from stemml_lang.models.fujisaki import Commands
    from stemml_lang.models.glam import Glam

    reader = Commands if model.kind == "fujisaki" else Glam
    parts = reader.read(model).decompose(solved.contour.time)
    f0 = np.clip(parts.f0, units.LOWEST_HERTZ, units.HIGHEST_HERTZ)
    if (f0 != parts.f0).any():
        report.warn(f"the pitch of {model._name} is held between 20 and 5000 Hz")
    inputs = model._inputs + solved.contour._inputs
    contour = replace(solved.contour, f0=f0, phrase=parts.phrase, _inputs=inputs, _tags=())
    return Performance(solved.plan, contour, outlines=lambda: {"pitch": parts.accents})
