"""What comes of files that are dropped on the page, together or one after another."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stemml_lang.api import documents, fits, outputs, recordings
from stemml_lang.core.errors import Report, StemmlError, collecting
from stemml_lang.core.files import read_source
from stemml_lang.core.scanning import tags_of
from stemml_lang.editing.changes import Change, applied
from stemml_lang.editing.gestures.sheet import Sheet
from stemml_lang.editing.preview import Request, load, perform, require_short
from stemml_lang.formats.contour_reader import read_contour
from stemml_lang.formats.timings.reader import has_times
from stemml_lang.markup.expansion.paths import rebase
from stemml_lang.markup.syntax.writer import escape, start_tag
from stemml_lang.markup.words.script import text_pieces
from stemml_lang.pipeline.inputs.documents import is_xml
from stemml_lang.pipeline.inputs.from_ssml import as_stemml
from stemml_lang.pipeline.inputs.plain_text import MARKDOWN_FILES, read_text
from stemml_lang.pipeline.options import Options
from stemml_lang.speech.alignment.reader import read_alignment
from stemml_lang.speech.sources.recording import open_sound
from stemml_lang.text.languages import told_by_script

Answer = dict[str, Any]

_WORDS = ("alignment", "transcript")


def adopt(folder: Path, request: Request, report: Report) -> Answer:
    """For files that the server has just stored, which the request names by their roles.

    The answer has new `markup`, which `is_an_edit` of the old or else another document; or `text`
    or `rules` for those tabs; or it says that the files are `waiting` for their recording.
    """
    files, markup = _by_content(folder, request), request.get("markup", "")
    names = request.get("dropped_as", {})
    linked, markup = _link(folder, markup, files, names, only_missing=True)
    if is_opened := "document" in files.keys() - linked:
        markup = _as_markup(folder, files.pop("document"), report)
        linked, markup = _link(folder, markup, files, names, only_missing=False)
    files = {role: name for role, name in files.items() if role not in linked}
    if "contour" in files:
        grid = folder / files["alignment"] if "alignment" in files else None
        audio = folder / files["audio"] if "audio" in files else None
        fitted = fits.fit(folder / files["contour"], audio=audio, alignment=grid)
        return {"markup": _tried(folder, rebase(fitted.model, folder), report)}
    if is_opened and not files:  # Its faults are for the editor to show.
        return {"markup": markup}
    root = _root_of(markup)
    if "audio" in files and not is_opened:
        lang = request.get("lang") or root.get("lang", "")
        markup = _for_recording(folder, files, lang, request)
        return {"markup": _tried(folder, _with(folder, markup, files), report)}
    if files.keys() <= {*_WORDS} and not (linked or "audio" in root):
        words = _words_in(folder, files)
        return {"waiting": True} | ({"text": words} if "transcript" in files else {})
    if files.keys() == {"style"} and not (is_opened or linked):
        return {"rules": read_source(folder / files["style"]).text}
    if files:
        markup = _tried(folder, _with(folder, markup, files), report)
    return {"markup": markup, "is_an_edit": not is_opened}


def _by_content(folder: Path, request: Request) -> dict[str, str]:
    """A name's ending does not always tell what a file is."""
    files: dict[str, str] = {}
    for role in ("document", "audio", "contour", "style", "lexicon", "voice", *_WORDS):
        if not (name := request.get(role)):
            continue
        path, kind = folder / name, role
        if role == "transcript" and has_times(read_source(path)):
            kind = "alignment"
        elif role == "alignment" and _holds_pitch(path):
            kind = "contour"
        files[role if kind in files else kind] = name
    return files


def _holds_pitch(path: Path) -> bool:
    """A table or JSON may have pitch, or the times of words."""
    if path.suffix.lower() in (".csv", ".tsv", ".json"):
        with collecting():
            read_contour(path)
            return True
    return False


def _as_markup(folder: Path, name: str, report: Report) -> str:
    path = folder / name
    suffix = path.suffix.lower()
    if suffix == ".stemml" or (suffix == ".xml" and is_xml(read_source(path), "stemml")):
        return read_source(path).text
    if suffix == ".ssml" or (suffix == ".xml" and is_xml(read_source(path), "speak")):
        return as_stemml(documents.load(path, confine=True), Options(), report).text
    return documents.import_score(path).text


def _link(
    folder: Path,
    markup: str,
    files: Mapping[str, str],
    dropped_as: Mapping[str, str],
    *,
    only_missing: bool,
) -> tuple[set[str], str]:
    """The roles of the files that the markup names, and the markup with their stored names."""
    roles = {dropped_as.get(name, name): role for role, name in files.items()}
    linked, changes = set(), []
    for tag in tags_of(markup):
        for one in tag.attributes.values():
            path = re.sub("^(kokoro|piper):", "", one.value.strip()).replace("\\", "/")
            role = roles.get(path.rpartition("/")[2])
            is_there = role and path != files[role] and os.path.isfile(folder / path)  # noqa: PTH113
            if role and not (only_missing and is_there):
                linked.add(role)
                changes.append(Change(*one.span, f'{one.name}="{files[role]}"'))
    return linked, applied(markup, changes)


def _root_of(markup: str) -> dict[str, str]:
    """Even if the markup has faults."""
    tags = tags_of(markup)
    return {name: one.value for name, one in tags[0].attributes.items()} if tags else {}


def _words_in(folder: Path, files: Mapping[str, str]) -> str:
    if "transcript" not in files:
        return read_alignment(folder / files["alignment"]).text if "alignment" in files else ""
    path = folder / files["transcript"]
    if path.suffix.lower() in MARKDOWN_FILES:
        root = read_text(path, Options(), Report())._root
        return "".join(text for _, text in text_pieces(root)).strip()
    return read_source(path).text.strip()


def _for_recording(folder: Path, files: dict[str, str], lang: str, request: Request) -> str:
    """This takes the recording and its words out of `files`."""
    audio, text = files.pop("audio"), _words_in(folder, files)
    require_short(open_sound(folder / audio).signal.duration, "render")
    recordings.track(folder / audio)
    lang, grid = told_by_script(text) or lang, files.pop("alignment", None)
    if files.pop("transcript", None) and text and not grid:
        grid = request["spare"]
        outputs.save(recordings.align(folder / audio, text, lang=lang or None), folder / grid)
    given = {"version": "1", "lang": lang, "audio": audio, "alignment": grid}
    root = start_tag("stemml", {name: value for name, value in given.items() if value})
    return f'{root}\n  <set base="source"/>\n  {escape(text)}\n</stemml>\n'


def _with(folder: Path, markup: str, files: Mapping[str, str]) -> str:
    """The markup, with the files named on its root, and their words if it has none."""
    sheet = Sheet(load(folder, markup))
    given = {role: name for role, name in files.items() if role != "transcript"}
    changes = list(sheet.set(sheet.root, given))
    own = "".join(text for _, text in text_pieces(sheet.root))
    words = _words_in(folder, files)
    if words and not own.strip():
        _, inside, closing, end = sheet.extent(sheet.root)
        line = f"{sheet.new_line}{escape(words)}"
        if closing == end:  # The root is an empty tag.
            changes.append(Change(inside - 2, end, f">{line}\n</stemml>"))
        else:
            changes.append(Change(place := len(sheet.text[:closing].rstrip()), place, line))
    elif "transcript" in files and _letters(own) != _letters(words):
        hint = "edit them there, or drop the transcript together with its recording"
        raise StemmlError("the markup has other words than this transcript", hint=hint)
    return applied(sheet.text, changes)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))


def _tried(folder: Path, markup: str, report: Report) -> str:
    """A fault in it has no place in the user's markup, which stays as it is."""
    with collecting() as found:
        perform(folder, {"tab": "markup", "markup": markup}, Report())
    for fault in (one for one in found if one.severity == "error"):
        report.error(fault.message, hint=fault.hint)
    report.raise_errors()
    return markup
