"""A few passages as a script of their own, which is read as the whole document would be."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from stemml_lang.core.document import Element, Node
from stemml_lang.core.errors import Diagnostic, Location, Report, SourceText
from stemml_lang.markup.song.lyrics import read_script
from stemml_lang.markup.words.script import Script
from stemml_lang.pipeline.script import Expanded
from stemml_lang.pipeline.streaming.passages import Passage, emphasis_of
from stemml_lang.pipeline.streaming.reach import MARGIN
from stemml_lang.text.tokens import Pause

PROVISIONAL = "<text to come>"

_NOWHERE = Location(SourceText("<window>", ""), 0, 0)


@dataclass(frozen=True)
class Window:
    """`stops` counts the words up to the end of each passage."""

    passages: Sequence[Passage]
    script: Script
    stops: Sequence[int]

    def pause_after(self, passage: int) -> Pause:
        return (
            self.script.tokens[self.stops[passage] - 1].pause if self.stops[passage] else Pause.NONE
        )

    def is_about(self, fault: Diagnostic, own: range) -> bool:
        """Tags at the window's edges may seem idle, and provisional text is not the user's yet."""
        if fault.severity == "error" or not fault.location:
            return True
        holders = [
            number
            for number, passage in enumerate(self.passages)
            if any(one.location == fault.location for one in passage.elements())
            or (passage.provisional and fault.location.file == PROVISIONAL)
        ]
        return not holders or any(number in own for number in holders)


@dataclass
class Framing:
    """What a window needs from outside itself: the shapes, and the settings made before it."""

    whole: Expanded
    settings: dict[str, dict[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        elements = list(self.whole.root.walk())
        self._shapes = [one for one in elements if one.tag == "shape"]
        self._used = {_shape_of(one) for one in elements}

    def leave_behind(self, passage: Passage) -> None:
        for one in (one for one in passage.elements() if one.tag == "set"):
            channel = one.attributes.get("channel", "pitch").strip()
            self.settings[channel] = self.settings.get(channel, {}) | dict(one.attributes)

    def window(
        self, passages: Sequence[Passage], opens: bool, closes: bool, report: Report
    ) -> Window:
        """It `opens` and `closes` the document if it holds its very start and its very end."""
        margin = Element("break", {"time": f"{MARGIN}s"}, (), _NOWHERE)
        marks = [Element("mark", {"name": "cut"}, (), _NOWHERE) for _ in passages[1:]]
        nodes: list[Node] = [Element("set", one, (), _NOWHERE) for one in self.settings.values()]
        nodes += [margin] * (not opens and _has_moves(passages[0]))
        for passage, mark in zip(passages, [*marks, None], strict=True):
            nodes += [*passage.nodes, *filter(None, [mark])]
        # A shape that the whole never uses comes too, so that it gets its warning.
        elsewhere = self._used - {_shape_of(one) for own in passages for one in own.elements()}
        nodes += [one for one in self._shapes if one.attributes["name"].strip() not in elsewhere]
        nodes += [margin] * (not closes and _has_moves(passages[-1]))

        document, root, language, lexicon = self.whole
        script = read_script(
            replace(document, _emphasized=emphasis_of(passages)),
            replace(root, children=tuple(nodes)),
            language,
            lexicon,
            report,
        )
        found = {tag.element: tag.first for tag in script.tags if tag.name == "mark"}
        return Window(passages, script, [*(found.get(one, 0) for one in marks), len(script.tokens)])


def _has_moves(passage: Passage) -> bool:
    """Only a move can take a tag off the timeline, be it the tag's own or its shape's."""
    return any(one.attributes.keys() & {"move", "shape"} for one in passage.elements())


def _shape_of(element: Element) -> str:
    return element.attributes.get("shape", "").strip()
