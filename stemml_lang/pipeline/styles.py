"""Which style a script gets, and the markup that comes of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from stemml_lang.core.document import Document
from stemml_lang.core.errors import Diagnostic, Report, SourceText
from stemml_lang.core.fixes import setting
from stemml_lang.core.timeline import Timeline
from stemml_lang.core.voice_names import VoiceName
from stemml_lang.core.warp import Warp
from stemml_lang.markup.expansion.paths import FileAccess
from stemml_lang.markup.placement.timed_tags import Placed
from stemml_lang.markup.song.lyrics import is_song, read_script
from stemml_lang.markup.syntax.reader import parse
from stemml_lang.markup.words.script import Script, text_pieces
from stemml_lang.pipeline.cast import Cast, root_attributes
from stemml_lang.pipeline.inputs.documents import as_style
from stemml_lang.pipeline.layout import lay_out
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.script import Expanded, language_of
from stemml_lang.pipeline.tones import warn_of_lost_tones, with_own_tones
from stemml_lang.rules.applying import Applied, apply_style
from stemml_lang.rules.checking import RuleSet, check_style
from stemml_lang.rules.dice import Dice
from stemml_lang.rules.loading import built_in, built_in_styles, gather, is_a_name, read_style
from stemml_lang.rules.song_structure import analyse_song
from stemml_lang.rules.structure import Delivery, Unit, analyse
from stemml_lang.text.emphasis import emphasis_marks
from stemml_lang.text.languages import family, told_by_script

DEFAULT_STYLE = "neutral"
SONG_STYLE = "plain"


@dataclass(frozen=True)
class Styled:
    rule_set: RuleSet
    applied: Applied
    written: Script  # before the style's tags were added


def with_a_style(document: Document, options: Options, report: Report) -> Options:
    """For the verbs that always apply a style: which one, and the language that goes with it."""
    root, told = document._root, None
    if not (options.lang or options.voice or root.attributes.keys() & {"lang", "voice"}):
        told = told_by_script("".join(text for _, text in text_pieces(root)))
    if options.style is not None:
        chosen = as_style(options.style)
        language = None if "lang" in root.attributes else gather(chosen, report)[0].language
        return replace(options, style=chosen, lang=options.lang or language or told)
    if "style" in root.attributes:
        return options
    options = replace(options, lang=options.lang or told)
    name = SONG_STYLE if is_song(root) else default_style(language_of(document, options))
    return replace(options, style=name)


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


def structure_of(cast: Cast, timeline: Timeline) -> Unit:
    """The text as rules see it."""
    script = cast.script
    if script.lyrics:
        text = analyse_song(script, timeline)
    else:
        marked = [(opening[1], closing[0]) for opening, closing in emphasis_marks(script.text)]
        text = analyse(script, timeline, script.language, [*script.document._emphasized, *marked])
    voices = [
        VoiceName.of(part.speaker).engine or "recording"
        for part in cast.parts
        for _ in part.source.timeline.words
    ]
    text.delivery = Delivery(script.language, cast.speed, voices)
    return text


def apply_rules(
    rule_set: RuleSet,
    cast: Cast,
    timeline: Timeline,
    options: Options,
    report: Report,
    dice: Dice | None = None,
    origin: float = 0.0,
) -> tuple[Cast, Warp, Placed, Styled]:
    """The style's tags are written out as markup and read back, so users get what is rendered.

    For a part of a text, the `dice` have been rolled before, and the timeline starts at `origin`.
    """
    script, plain = cast.script, cast.script.document
    if not script.lyrics:
        warn_of_lost_tones(timeline, script, rule_set, report)
        timeline = with_own_tones(timeline, script, rule_set)
    text = structure_of(cast, timeline)
    text.delivery = text.delivery._replace(origin=origin)
    folder, inputs = plain._folder or Path(), (*cast.inputs, *rule_set.inputs)
    attributes = root_attributes(script, options, folder)
    attributes.pop("style", None)
    result: tuple[Cast, Warp, Placed]
    trial = Report()

    def try_out(markup: str) -> tuple[Sequence[Diagnostic], Timeline | None]:
        nonlocal result, trial
        trial = Report()
        with trial.recovering():
            root = parse(SourceText("<styled markup>", markup))
            document = Document(markup, root, folder, plain._sandbox, inputs)
            styled = replace(
                cast,
                script=read_script(document, root, script.language, script.lexicon, trial),
                inputs=inputs,
            )
            result = styled, *lay_out(styled, trial)
            return trial.diagnostics, result[2].timeline
        return trial.diagnostics, None

    applied = apply_style(
        rule_set, text, timeline, script, attributes, dice or Dice(options.seed), try_out, report
    )
    trial.raise_errors()
    return *result, Styled(rule_set, applied, script)


@cache
def default_style(language: str) -> str:
    language = family(language)
    for name, path in built_in_styles().items():
        # Parsing every style would slow each start of `stemml say`.
        likely = f"language {language}" in path.read_text("utf-8")
        if likely and gather(as_style(name), Report())[0].language == language:
            return name
    return DEFAULT_STYLE
