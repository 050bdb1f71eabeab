"""Which markup and styles can be performed a sentence at a time. See docs/streaming.md."""

import re
from collections.abc import Mapping

from stemml_lang.core.document import Element
from stemml_lang.pipeline.options import Options
from stemml_lang.rules.checking import RuleSet
from stemml_lang.rules.nodes import Node
from stemml_lang.rules.structure import SENTENCE

MARGIN = 2.0  # seconds of silence around a window, so that no tag in it falls off the timeline

_OWN_TIMELINE = ("audio", "alignment", "duration")
_WHOLE_TAGS = ("note", "rest", "voice")
_REACHES = {"s": 1.0, "ms": 1000.0, "w": 1.0, "y": 3.0, "p": 8.0}  # at most the next sentence
_DISTANCE = re.compile(r"([\d.]+)\s*(ms|[swyp])\b")
_WIDEST_SPACING = 0.4  # seconds, which the pause between sentences passes
_LOOKING_BACK = {"given", "new", "quoted", "parenthetical", "reporting"}


def has_local_tags(root: Element, options: Options) -> bool:
    """Whether it is one voice's speech, and no tag reaches past the sentence beside its own."""
    if options.audio is not None or options.alignment or root.attributes.keys() & _OWN_TIMELINE:
        return False
    outermost = set(root.children)
    return not any(
        one.tag in _WHOLE_TAGS
        or (one.tag == "shape" and one not in outermost)
        or _is_global(one.attributes)
        for one in root.walk()
    )


def has_phrases(root: Element, rule_set: RuleSet | None) -> bool:
    """With no boundary, all the pitch is one compromise, and the end has a say in the start."""
    return "phrase" in _actions(rule_set) or any(one.tag == "phrase" for one in root.walk())


def has_local_rules(rule_set: RuleSet) -> bool:
    """Whether its rules look no further than the sentences on either side."""
    statements = rule_set.statements
    roots = [*statements.rules.values(), *statements.values.values()]
    return not (
        "set" in _actions(rule_set)
        or any(map(_is_global, [*rule_set.settings, *rule_set.shapes.values()]))
        or any(
            r.level < SENTENCE or (r.side is not None and r.holder < SENTENCE)
            for r in rule_set.rules
        )
        or any(
            c.gap > _WIDEST_SPACING or (not c.gap and c.level < SENTENCE)
            for c in rule_set.constraints
        )
        or any(_looks_far(node) for root in roots for node in root.walk())
    )


def looks_back(rule_set: RuleSet) -> bool:
    """Whether it asks what has been said since the paragraph began."""
    return not _LOOKING_BACK.isdisjoint(rule_set.facts)


def _is_global(attributes: Mapping[str, str]) -> bool:
    if attributes.keys() & {"at", "jitter"} or attributes.get("base", "").strip() == "source":
        return True
    written = " ".join(attributes.get(name, "") for name in ("move", "shape", "points", "loudness"))
    # A shape in seconds is cut at its phrase's edge, however long it is.
    return any(
        float(size.strip(".") or 0) > _REACHES[unit]
        for size, unit in _DISTANCE.findall(written)
        if size.count(".") < 2 and (unit in "wyp" or f"{size}{unit}" in attributes.get("move", ""))
    )


def _looks_far(node: Node) -> bool:
    if node.kind == "count":
        return node.parts[1].text.removesuffix("s") in ("paragraph", "text")
    names = [part.text for part in node.parts] if node.kind == "path" else []
    return "paragraph" in names or names.count("next") + names.count("previous") > 1


def _actions(rule_set: RuleSet | None) -> set[str]:
    branches = (branch for rule in rule_set.rules for branch in rule.branches) if rule_set else ()
    return {action.tag for branch in branches for option in branch.options for action in option}
