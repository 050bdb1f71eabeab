"""Write a style's tags into a script, among those written by hand. The text does not change."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from stemml_lang.core.document import Element, Text
from stemml_lang.core.errors import Report
from stemml_lang.markup.names import index_by_name
from stemml_lang.markup.script import Script, text_pieces
from stemml_lang.markup.writer import escape, serialize, start_tag
from stemml_lang.rules.checking import RuleSet
from stemml_lang.rules.firing import Proposal
from stemml_lang.text.tokens import ends_a_clause

_CLOSING_PUNCTUATION = re.compile(r"[^\s\w“‘„«(\[¿¡「『（《]*")


@dataclass(frozen=True)
class Woven:
    """`placed` gives the proposal whose tag starts at each offset of the `markup`."""

    markup: str
    placed: dict[int, Proposal]


def weave(
    script: Script, root: Mapping[str, str], rule_set: RuleSet, proposals: Sequence[Proposal]
) -> Woven:
    page = _Page(script)
    names = _shape_names(script, rule_set, proposals)
    # At one place: tags close, then empty ones stand, then the widest opens first.
    inserts: defaultdict[int, list[tuple[tuple[int, ...], str, Proposal | None]]] = defaultdict(
        list
    )
    for order, proposal in enumerate(part for one in proposals for part in page.fitting(one)):
        attributes = dict(proposal.attributes)
        if "shape" in attributes:
            attributes["shape"] = names.get(attributes["shape"], attributes["shape"])
        if proposal.place == "around" and (span := page.enclose(proposal.first, proposal.stop)):
            start, end = span
            inserts[start].append(((3, -end, order), start_tag(proposal.tag, attributes), proposal))
            inserts[end].append(((0, -start, -order), f"</{proposal.tag}>", None))
        else:
            rank = 1 if proposal.tag in ("break", "phrase") or proposal.place == "end" else 2
            tag = start_tag(proposal.tag, attributes, empty=True)
            inserts[page.beside(proposal)].append(((rank, order), tag, proposal))

    head = "".join(f"\n  {line}" for line in _head(script, rule_set, names))
    pieces: list[tuple[str, Proposal | None]] = [(f"{start_tag('stemml', root)}{head}\n", None)]
    for index, atom in enumerate([*page.atoms, ""]):
        pieces += [insert[1:] for insert in sorted(inserts.get(index, ()), key=lambda one: one[0])]
        pieces.append((atom, None))
    offsets = accumulate((len(text) for text, _ in pieces), initial=0)
    placed = {offset: one for offset, (_, one) in zip(offsets, pieces, strict=False) if one}
    markup = "".join(text for text, _ in pieces)
    return Woven(markup + "\n" * (not markup.endswith("\n")) + "</stemml>\n", placed)


def _shape_names(
    script: Script, rule_set: RuleSet, proposals: Sequence[Proposal]
) -> dict[str, str]:
    """What each shape in use is called. It gives way to one of the document's own."""
    taken = {tag.values["name"] for tag in script.tags if tag.name == "shape"}
    used = {proposal.attributes.get("shape") for proposal in proposals}
    names = {}
    for name in (name for name in rule_set.shapes if name in used):
        names[name] = name
        while names[name] in taken:
            names[name] = f"{rule_set.statements.name}-{names[name]}"
        taken.add(names[name])
    return names


def _head(script: Script, rule_set: RuleSet, names: Mapping[str, str]) -> Iterator[str]:
    written = {
        (tag.values.get("channel", "pitch"), name)
        for tag in script.tags
        if tag.name == "set" and not tag.first and "at" not in tag.values
        for name in tag.values
    }
    for channel in ("pitch", "loudness"):
        settings = {
            name: value
            for one in rule_set.settings
            if one.get("channel", "pitch") == channel
            for name, value in one.items()
            if name == "channel" or (channel, name) not in written
        }
        if settings.keys() - {"channel"}:
            yield start_tag("set", settings, empty=True)
    for name, called in names.items():
        yield start_tag("shape", {"name": called} | rule_set.shapes[name], empty=True)


class _Page:
    """The script's markup as atoms, cut wherever a tag could go. Places lie between atoms."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self.atoms: list[str] = []
        self._depths = [0]
        self._starting: dict[int, int] = {}  # by offset in the script's text
        self._ending: dict[int, int] = {}
        tokens = script.tokens
        self._closed = [
            match.end()
            if (match := _CLOSING_PUNCTUATION.match(script.text, token.end, limit))
            else 0
            for token, limit in zip(
                tokens, [*(t.start for t in tokens[1:]), len(script.text)], strict=True
            )
        ]
        self._cut(sorted({*self._closed, *(edge for t in tokens for edge in (t.start, t.end))}))

    def fitting(self, proposal: Proposal) -> Iterator[Proposal]:
        """The proposal in a form that nests with the tags written by hand, if it has one."""
        attributes = proposal.attributes
        if proposal.place != "around":
            yield proposal
        elif attributes.get("anchor") == "end" and self._can_trail(proposal):
            rest = {name: value for name, value in attributes.items() if name != "anchor"}
            yield replace(proposal, attributes=rest, place="end")
        elif self.enclose(proposal.first, proposal.stop):
            yield proposal
        elif proposal.tag == "stretch" and "syllable" not in attributes:
            words = range(proposal.first, proposal.stop)
            yield from (replace(proposal, first=word, stop=word + 1) for word in words)

    def beside(self, proposal: Proposal) -> int:
        tokens = self._script.tokens
        if proposal.place == "before":
            return self._starting[tokens[proposal.first].start]
        last = proposal.stop - 1
        return self._ending[tokens[last].end if proposal.place == "end" else self._closed[last]]

    def enclose(self, first: int, stop: int) -> tuple[int, int] | None:
        """Places around these words and no others, between which all tags are balanced."""
        tokens, depths = self._script.tokens, self._depths
        start, end = self._starting[tokens[first].start], self._ending[tokens[stop - 1].end]
        earliest = self._ending[tokens[first - 1].end] if first else 0
        latest = self._starting[tokens[stop].start] if stop < len(tokens) else len(self.atoms)
        depth = min(depths[start : end + 1])
        while depths[start] > depth and start > earliest:
            start -= 1
        while depths[end] > depth and end < latest:
            end += 1
        return (start, end) if depths[start] == depths[end] == depth else None

    def _can_trail(self, proposal: Proposal) -> bool:
        """Whether an empty tag after the word would be anchored at its end."""
        if proposal.tag not in ("step_to", "step", "slope") or "syllable" in proposal.attributes:
            return False
        tokens, stop = self._script.tokens, proposal.stop
        return stop == len(tokens) or ends_a_clause(
            self._script.text[tokens[stop - 1].end : tokens[stop].start]
        )

    def _cut(self, cuts: list[int]) -> None:
        idle = self._idle_shapes()
        closers: list[str] = []
        offset = 0
        for node, text in text_pieces(self._script.root):
            if isinstance(node, Text):
                inside = cuts[
                    bisect_right(cuts, offset) : bisect_right(cuts, offset + len(text) - 1)
                ]
                for start, end in pairwise([offset, *inside, offset + len(text)]):
                    self._starting[start], self._ending[end] = len(self.atoms), len(self.atoms) + 1
                    self._add(escape(text[start - offset : end - offset]), 0)
            elif isinstance(node, Element):
                tag = start_tag(node.tag, node.attributes, empty=not node.children)
                closers.append(f"</{node.tag}>" if node.children else "")
                self._add("" if node in idle else tag, bool(node.children))
            elif node is None:
                self._add(closers[-1], -bool(closers.pop()))
            else:
                self._add(serialize(node), 0)
            offset += len(text)

    def _add(self, atom: str, deeper: int) -> None:
        self.atoms.append(atom)
        self._depths.append(self._depths[-1] + deeper)

    def _idle_shapes(self) -> set[Element]:
        """Those that an `<include>` brought in, and nothing uses."""
        root, tags = self._script.root, self._script.tags
        shapes = [tag.element for tag in tags if tag.name == "shape"]
        by_name = index_by_name(shapes, root.location.source, Report())
        used = {by_name.get(tag.element.attributes.get("shape", "").strip()) for tag in tags}
        own = root.location.source
        return {
            s for s in shapes if s not in used and s.location.source is not own and not s.children
        }
