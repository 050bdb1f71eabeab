"""The step of staging that applies a style."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from stemml_lang.api.documents import as_style
from stemml_lang.api.options import Overrides
from stemml_lang.api.sourcing import root_attributes
from stemml_lang.api.staging import Staged, lay_out, read_script
from stemml_lang.core.document import Document, Style
from stemml_lang.core.errors import Diagnostic, Report, SourceText, StemmlError
from stemml_lang.markup.paths import Reach
from stemml_lang.markup.reader import parse
from stemml_lang.rules.applying import Applied, apply_style
from stemml_lang.rules.checking import RuleSet, check_style
from stemml_lang.rules.loading import built_in, is_a_name, read_style
from stemml_lang.rules.song_structure import analyse_song
from stemml_lang.rules.structure import analyse
from stemml_lang.text.emphasis import emphasis_marks
from stemml_lang.text.languages import family, normalize


@dataclass(frozen=True)
class Styled:
    document: Document
    rule_set: RuleSet
    applied: Applied


def restyle(
    plain: Staged,
    overrides: Overrides,
    reach: Reach,
    emphasized: Sequence[tuple[int, int]],
    report: Report,
) -> Staged:
    script, root = plain.script, plain.script.root
    language = script.language
    where = None if overrides.style is not None else root.locate_value("style")
    with report.requiring(where):
        rule_set = check_style(_find(overrides, plain, reach), overrides.params or {}, report)
    if not (script.tokens or script.lyrics):
        raise StemmlError("a style needs words, and there are none", where or root.location)
    wanted = rule_set.statements.language
    if wanted and family(normalize(wanted)) != family(language):
        message = f"the style `{rule_set.statements.name}` is for `{wanted}`, not for `{language}`"
        report.warn(message, root.locate_value("lang"), f'write `lang="{wanted}"`')
    return with_rules(plain, rule_set, overrides, reach, emphasized, report)


def with_rules(
    plain: Staged,
    rule_set: RuleSet,
    overrides: Overrides,
    reach: Reach,
    emphasized: Sequence[tuple[int, int]],
    report: Report,
) -> Staged:
    """The style's tags are written out as markup and read back, so users get what is rendered."""
    script, language = plain.script, plain.script.language
    marked = [(opening[1], closing[0]) for opening, closing in emphasis_marks(script.text)]
    if script.lyrics:
        text = analyse_song(script, plain.placed.timeline)
    else:
        text = analyse(script, plain.placed.timeline, language, [*emphasized, *marked])
    attributes = root_attributes(script, overrides, reach.folder or Path())
    attributes.pop("style", None)
    inputs = (*reach.inputs, *rule_set.inputs)
    staged, trial = plain, Report()

    def try_out(markup: str) -> Sequence[Diagnostic]:
        nonlocal staged, trial
        trial = Report()
        with trial.recovering():
            styled = read_script(parse(SourceText("<styled markup>", markup)), language, trial)
            staged = Staged(styled, plain.source, *lay_out(styled, plain.source, trial), inputs)
        return trial.diagnostics

    applied = apply_style(rule_set, text, script, attributes, overrides.seed, try_out, report)
    trial.raise_errors()
    document = Document(
        applied.woven.markup, staged.script.root, reach.folder or Path(), reach.sandbox, inputs
    )
    return replace(staged, styled=Styled(document, rule_set, applied))


def _find(overrides: Overrides, plain: Staged, reach: Reach) -> Style:
    if overrides.style is not None:
        return as_style(overrides.style)
    name = plain.script.root.attributes["style"].strip()
    return read_style(built_in(name) if is_a_name(name) else reach.resolve(name), reach.sandbox)
