"""Stage 3, `place`: give every tag its time, a style's tags too. No sample is known."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from stemml_lang.core.errors import Report, StemmlError, suggest
from stemml_lang.core.warp import Warp
from stemml_lang.markup.expansion.blanks import parameter_names
from stemml_lang.markup.placement.timed_tags import Placed
from stemml_lang.markup.words.script import Script
from stemml_lang.pipeline.cast import Cast
from stemml_lang.pipeline.layout import lay_out
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.script import Expanded

if TYPE_CHECKING:
    from stemml_lang.pipeline.styles import Styled
    from stemml_lang.rules.checking import RuleSet


@dataclass(frozen=True, eq=False)
class Plan:
    """If a style was applied, `styled` says how, and the cast's script is the styled markup."""

    cast: Cast
    warp: Warp
    placed: Placed
    styled: Styled | None = None


def place(cast: Cast, options: Options, report: Report) -> Plan:
    warp, placed = lay_out(cast, report)
    script = cast.script
    if rule_set := rules_for(script, options, report):
        from stemml_lang.pipeline.styles import apply_rules

        if not (script.tokens or script.lyrics):
            where = script.root.locate_value("style") if options.style is None else None
            raise StemmlError(
                "a style needs words, and there are none", where or script.root.location
            )
        return Plan(*apply_rules(rule_set, cast, placed.timeline, options, report))
    report.raise_errors()
    return Plan(cast, warp, placed)


def rules_for(script: Script | Expanded, options: Options, report: Report) -> RuleSet | None:
    own = parameter_names(script.document._root) if options.params else set()
    options = options.without_params(own)  # The rest are the style's.
    if options.style is not None or "style" in script.root.attributes:
        from stemml_lang.pipeline.styles import find_rules

        return find_rules(script, options, report)
    for name in options.params or ():
        hint = suggest(name, own, f"write `?{name}` for a number")
        report.error(f"the document has no free parameter `{name}`, and no style", hint=hint)
    report.idle("there is no style to choose by chance", seed=options.seed)
    return None
