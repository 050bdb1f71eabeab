"""`<lexicon>` and `<lookup>`. Entries are written into the markup, so it needs no other file."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from urllib.parse import unquote

from stemml_lang.core.document import Element, Node, Text
from stemml_lang.core.errors import Diagnostic, Location, Report, StemmlError, suggest
from stemml_lang.markup.expansion.paths import FileAccess
from stemml_lang.markup.words.lexicon import Entry, Lexicon
from stemml_lang.markup.words.lexicon_files import read_lexicon
from stemml_lang.markup.words.wording import Span
from stemml_lang.ssml.passage import Passage
from stemml_lang.ssml.readings import Phonemes
from stemml_lang.text.tokens import Token

_REMOTE = re.compile(r"(?i)[a-z][a-z0-9+.-]+:|[/\\]{2}")

Usable = Callable[[Entry], bool]


class Lexicons:
    """One with no `xml:id` serves the whole document, as in SSML 1.0, where the last one wins."""

    def __init__(
        self, elements: Sequence[Element], base: str, access: FileAccess, report: Report
    ) -> None:
        self._base, self._access, self._report = base[: base.rfind("/") + 1], access, report
        read = [
            (one.attributes.get("xml:id", "").strip(), one, self._read(one)) for one in elements
        ]
        self.general = tuple(one for name, _, one in reversed(read) if one and not name)
        self._by_name = {name: one for name, _, one in read if name}
        self._unused = {name: element for name, element, one in read if name and one}

    def within(self, lookup: Element, outer: tuple[Lexicon, ...]) -> tuple[Lexicon, ...]:
        name = lookup.attributes.get("ref", "").strip()
        if name not in self._by_name:
            message = f"no `<lexicon>` has the `xml:id` `{name}`, so this has no effect"
            self._report.warn(message, lookup.locate_value("ref"), suggest(name, self._by_name))
        self._unused.pop(name, None)
        return (found, *outer) if (found := self._by_name.get(name)) else outer

    def apply_to(self, passage: Passage, phonemes: Phonemes) -> None:
        for name, element in self._unused.items():
            hint = f'wrap the text in `<lookup ref="{name}">`, or remove `xml:id`'
            self._report.warn("no `<lookup>` uses this lexicon", element.location, hint)
        in_force = [manner.lexicons for *_, manner in passage.parts(0, passage.length)]
        ranked = dict.fromkeys(pair for lexicons in in_force for pair in enumerate(lexicons))
        for rank, lexicon in sorted(ranked, key=lambda pair: pair[0]):
            text = passage.source().text
            for word in passage.words(lexicon, self._report):
                manner = passage.parts(word.start, word.end)[0][2]
                if word.origin == "lexicon" and manner.lexicons[rank : rank + 1] == (lexicon,):
                    usable = partial(self._is_usable, phonemes, manner.speaker.language)
                    if reading := _reading(word, text, lexicon, usable):
                        passage.readings.append(reading)

    def _is_usable(self, phonemes: Phonemes, language: str, entry: Entry) -> bool:
        try:
            phonemes.check(entry.ipa, language)
        except StemmlError as error:
            self._skip(f"the entry for `{entry.word}`", error.diagnostics[0], entry.location)
            return False
        return True

    def _skip(self, what: str, fault: Diagnostic, where: Location | None) -> None:
        self._report.warn(f"{what} is skipped: {fault.message}", where, fault.hint, fault.code)

    def _read(self, element: Element) -> Lexicon | None:
        try:
            path = self._access.resolve(self._path(element), confined=True)
            if not path.is_file():
                raise StemmlError(f"there is no file {path}")
        except StemmlError as error:
            fault, where = error.diagnostics[0], element.locate_value("uri")
            self._report.warn(
                f"the lexicon is left out: {fault.message}", where, fault.hint, fault.code
            )
            return None
        lexicon, found = None, Report()
        with self._report.recovering(element.locate_value("uri")):
            lexicon = read_lexicon(path.absolute() if path.name == "-" else path, found)
        for fault in found.diagnostics:
            if fault.severity == "error":
                self._skip("this entry", fault, fault.location)
            else:
                self._report.add(fault)
        return lexicon

    def _path(self, element: Element) -> str:
        uri = element.attributes.get("uri", "").strip()
        if not uri:
            raise StemmlError("it has no `uri`")
        uri = uri if _REMOTE.match(uri) or uri[0] == "/" else self._base + uri
        path = re.sub(r"(?i)^file:(?://(?:localhost)?(?=/))?(?:/(?=[a-z]:))?", "", uri)
        if _REMOTE.match(path):
            hint = "save it beside the SSML, and give its file's name"
            raise StemmlError("nothing is fetched from an address", hint=hint)
        if self._access.folder is None:
            raise StemmlError("the SSML has no folder", hint="read it from a file, not a string")
        return unquote(path)


def _reading(word: Token, text: str, lexicon: Lexicon, usable: Usable) -> Span | None:
    where = word.location
    assert where
    fitting = (one for one in lexicon.matches(text, word.start) if one[1] <= word.end)
    entry, end = next(fitting, (None, word.end))
    if entry and entry.ipa and not usable(entry):
        return None
    if entry and len(nodes := tuple(_with_phones(entry.alias, lexicon, usable, where))) > 1:
        return Span(Element("pronounce", {"as": entry.alias}, nodes, where), word.start, end)
    reading = {"ipa": word.ipa} if word.ipa else {"as": word.spoken or word.text}
    return Span(Element("pronounce", reading, (), where), word.start, word.end)


def _with_phones(alias: str, lexicon: Lexicon, usable: Usable, where: Location) -> Iterator[Node]:
    """In PLS, the words of an alias take the lexicon's phones, but never another alias."""
    reached = 0
    for word in re.finditer(r"\w+", alias):
        for entry, end in lexicon.matches(alias, word.start()) if word.start() >= reached else ():
            if entry.ipa and not alias[end : end + 1].isalnum() and usable(entry):
                written = Text(alias[word.start() : end], where)
                yield Text(alias[reached : word.start()], where)
                yield Element("pronounce", {"ipa": entry.ipa.strip("/[] ")}, (written,), where)
                reached = end
                break
    yield Text(alias[reached:], where)
