"""The pipeline. Each stage takes the value before it and gives a new one, and nothing goes back.

              read          cast        place        solve               sound
    Document ─────▶ Script ─────▶ Cast ──────▶ Plan ──────▶ Performance ──────▶ Audio

A verb goes only as far as it needs to, so `eval` and `plot` never pay for sound.
"""

from stemml_lang.audio.waveform import Audio
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report
from stemml_lang.pipeline.cast import cast
from stemml_lang.pipeline.inputs.from_ssml import as_stemml
from stemml_lang.pipeline.inputs.other_contours import Input, open_input, stand_in, take_over
from stemml_lang.pipeline.inputs.plain_text import Words, read_text
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.performance import RATE, Performance, solve
from stemml_lang.pipeline.plan import Plan, place
from stemml_lang.pipeline.script import read
from stemml_lang.pipeline.sound import sound


def to_plan(document: Document, options: Options, report: Report) -> Plan:
    script = read(as_stemml(document, options, report), options, report)
    players = cast(script, options, report)
    return place(players, options, report)


def to_performance(
    source: Input, options: Options, report: Report, rate: float = RATE
) -> Performance:
    given = open_input(source, options.lang)
    if isinstance(given, Document):
        return solve(to_plan(given, options, report), report, rate)
    # A contour or a model brings its own pitch, and needs a plan only for its words and its voice.
    return take_over(given, to_plan(stand_in(given, options), options, report), report, rate)


def to_audio(source: Input, options: Options, report: Report) -> Audio:
    return sound(to_performance(source, options, report), report)


def to_styled_plan(text: Words, options: Options, report: Report) -> Plan:
    """For plain text, which always gets a style."""
    from stemml_lang.pipeline.styles import with_a_style

    document = read_text(text, options, report)
    return to_plan(document, with_a_style(document, options, report), report)
