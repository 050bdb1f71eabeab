"""A style's rules, checked and run on a plan. Loaded only where there is a style."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from stemml_lang.core.document import Document
from stemml_lang.core.errors import Diagnostic, Report, SourceText
from stemml_lang.core.fixes import setting
from stemml_lang.core.timeline import Timeline
from stemml_lang.core.voice_names import VoiceName
from stemml_lang.markup.expansion.paths import FileAccess
from stemml_lang.markup.song.lyrics import read_script
from stemml_lang.markup.syntax.reader import parse
from stemml_lang.markup.words.script import Script
from stemml_lang.pipeline.cast import Cast, root_attributes
from stemml_lang.pipeline.earlier import Earlier
from stemml_lang.pipeline.inputs.documents import as_style
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.plan import Plan, Styled, place
from stemml_lang.pipeline.script import Expanded
from stemml_lang.pipeline.tones import warn_of_lost_tones, with_own_tones
from stemml_lang.rules.applying import apply_style
from stemml_lang.rules.checking import RuleSet, check_style
from stemml_lang.rules.dice import Dice
from stemml_lang.rules.loading import built_in, is_a_name, read_style
from stemml_lang.rules.song_structure import analyse_song
from stemml_lang.rules.structure import Delivery, Unit, analyse
from stemml_lang.text.emphasis import Enclosure, emphasis_marks
from stemml_lang.text.languages import family


def find_rules(script: Script | Expanded, options: Options, report: Report) -> RuleSet:
    root, language, style = script.root, script.language, options.style
    where = None if style is not None else root.locate_value("style")
    with report.requiring(where):
        if style is None:
            name, access = root.attributes["style"].strip(), FileAccess.of(script.document)
            path = built_in(name) if is_a_name(name) else access.resolve(name)
            style = read_style(path, access.sandbox)
        rule_set = check_style(as_style(style), options.params or {}, report)
    name, wanted = rule_set.statements.name, rule_set.statements.language
    if not rule_set.is_for(language):
        message = f"the style `{name}` is for `{wanted}`, not for `{language}`"
        hint = setting(f'write `lang="{wanted}"`', "lang", f"{wanted}")
        report.warn(message, root.locate_value("lang"), hint)
    if family(language) != "en" and "word_class" in rule_set.facts:
        message = f"`word_class` is known only in English, so in `{language}` it is empty"
        report.warn(f"in the style `{name}`: {message}", root.locate_value("lang"))
    return rule_set


def structure_of(cast: Cast, timeline: Timeline, enclosure: Enclosure | None = None) -> Unit:
    """The text as rules see it."""
    script = cast.script
    if script.lyrics:
        text = analyse_song(script, timeline)
    else:
        marked = [(opening[1], closing[0]) for opening, closing in emphasis_marks(script.text)]
        text = analyse(script, timeline, script.language, marked, enclosure)
    voices = [
        VoiceName.of(part.speaker).engine or "recording"
        for part in cast.parts
        for _ in part.source.timeline.words
    ]
    text.delivery = Delivery(script.language, cast.speed, voices)
    return text


def apply_rules(
    rule_set: RuleSet, plain: Plan, options: Options, report: Report, earlier: Earlier
) -> Plan:
    """The style's tags are written out as markup and read back, so users get what is rendered."""
    cast, timeline = plain.cast, plain.placed.timeline
    script, written = cast.script, cast.script.document
    if not script.lyrics:
        warn_of_lost_tones(timeline, script, rule_set, report)
        timeline = with_own_tones(timeline, script, rule_set)
    text = structure_of(cast, timeline, earlier.enclosure)
    text.delivery = text.delivery._replace(origin=earlier.origin(timeline))
    folder, inputs = written._folder or Path(), (*cast.inputs, *rule_set.inputs)
    attributes = root_attributes(script, options, folder)
    attributes.pop("style", None)
    result, trial = plain, Report()

    def try_out(markup: str) -> tuple[Sequence[Diagnostic], Timeline | None]:
        nonlocal result, trial
        trial = Report()
        with trial.recovering():
            root = parse(SourceText("<styled markup>", markup))
            document = Document(markup, root, folder, written._sandbox, inputs)
            styled = read_script(document, root, script.language, script.lexicon, trial)
            result = place(replace(cast, script=styled, inputs=inputs), trial)
            return trial.diagnostics, result.placed.timeline
        return trial.diagnostics, None

    dice = earlier.dice or Dice(options.seed)
    applied = apply_style(rule_set, text, timeline, script, attributes, dice, try_out, report)
    trial.raise_errors()
    return replace(result, styled=Styled(rule_set, applied, script))
