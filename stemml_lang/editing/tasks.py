"""An editor's work. Each task takes the opened folder and the page's request, as plain data."""

import gc
import io
import os
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from stemml_lang.api import fits, outputs
from stemml_lang.core.errors import Diagnostic, Report, StemmlError, collecting, reporting
from stemml_lang.core.files import read_source
from stemml_lang.editing.dropping import adopt
from stemml_lang.editing.gestures import following, making
from stemml_lang.editing.gestures.arguments import Gesture
from stemml_lang.editing.preview import Request, is_bare, load, perform, with_a_root
from stemml_lang.editing.views import view_of
from stemml_lang.formats.plot import draw
from stemml_lang.markup.expansion.blanks import Blanks
from stemml_lang.markup.expansion.paths import rebase
from stemml_lang.pipeline.inputs.default_style import default_style
from stemml_lang.pipeline.sound import sound
from stemml_lang.speech.sources.lines import previewing
from stemml_lang.text.languages import told_by_script

_EDITORS = {"<string>": "markup", "<text>": "text", "<style>": "rules"}


def view(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    return view_of(perform(folder, request, report), has_places=not _is_bare(request))


def edit(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    """A gesture's changes to the markup, with the view that they give.

    While the gesture is under way, only the seconds `from` and `to` which the plot runs are needed.
    """
    gesture = Gesture(request.get("gesture") or {})
    made = making.make(folder, request, gesture, report)
    if gesture.has("from"):
        return {"view": view_of(made.preview, (gesture.number("from"), gesture.number("to")))}
    changes = [one._asdict() for one in made.changes]
    return {"changes": changes, "remark": made.remark, "view": view_of(made.preview)}


def drag(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    made = making.make(folder, request, Gesture({**request, "kind": "move"}), report)
    return {"changes": [one._asdict() for one in made.changes]}


def new(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    """Markup that holds only these words, in the style that `say` would give them."""
    style = default_style(told_by_script(request["text"]) or "en")
    return {"markup": with_a_root(request["text"], style=style)}


def follow(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    """The markup, said as in the `model`: a sound file's bytes, which are not kept."""
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch) / "recording"
        model.write_bytes(request["model"])
        answer = {}
        with collecting() as found, reporting() as own:
            answer = following.follow(folder, request, model, own)
    for one in found:
        report.add(replace(one, message=one.message.replace(str(model), "the recording")))
    return answer


def bundle(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    """A ZIP `file` of the markup and the folder's files that it needs, if there are any."""
    markup, needed = request["markup"], []
    texts = [markup]
    for text in texts:  # Included files and styles may name others.
        for name in re.findall(r"""[^"'<>:#\s]+\.\w+""", text):
            path = folder / Path(name).name
            if path not in needed and os.path.isfile(path) and not path.is_symlink():  # noqa: PTH113
                needed.append(path)
                texts += [read_source(path).text] if path.suffix in (".stemml", ".style") else []
    if not needed:
        return {}
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("stemml.stemml", markup)
        for path in needed:
            archive.write(path, path.name)
    return {"file": file.getvalue()}


def export(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    performance, file = perform(folder, request, report).performance, io.BytesIO()
    results: dict[str, Callable[[], Any]] = {
        ".wav": lambda: sound(performance, report),
        ".pitchtier": lambda: performance.contour,
        ".svg": lambda: draw(*performance.panel()),
    }
    extension = str(request.get("extension")).lower()
    if extension not in results:
        raise StemmlError(f"cannot export `{extension}`")
    outputs.write(results[extension](), extension, file)
    return {"file": file.getvalue()}


def listen(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    """As a WAV's `export`, but a slow voice makes only the sentences that have changed."""
    with previewing():
        return export(folder, {**request, "extension": ".wav"}, report)


def fit(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    """The document's free parameters, or if it has none, new tags for its recording."""
    document = load(folder, request["markup"])
    if not Blanks.of_markup(document._root):
        from stemml_lang.editing.gestures.fitting import fit_afresh  # It loads SciPy.

        return fit_afresh(folder, {**request, "tab": "markup"}, report)
    fitted = fits.fit(document)
    return {"markup": rebase(fitted.model, folder), "report": fitted.report}


TASKS = {
    task.__name__: task
    for task in (view, edit, drag, new, export, listen, adopt, follow, fit, bundle)
}


def run(name: str, folder: Path, request: Request) -> dict[str, Any]:
    """A task's answer, with its diagnostics. Bad input is an answer too."""
    answer = {}
    with collecting() as found, reporting() as report:
        answer = TASKS[name](folder, request, report)
    if _is_bare(request) and "changes" not in answer:  # Its root was not typed, so places are off.
        found = [replace(one, location=None) for one in found]
    return {**answer, "diagnostics": list(_describe(found, folder))}


def warm_up(folder: Path, task: str) -> None:
    request = {"markup": "<stemml>a</stemml>", "text": "a", "rules": "extends neutral"}
    for tab in ("markup", "text"):
        run(task, folder, {**request, "tab": tab, "extension": ".wav"})
    # Looking for garbage would hold up a drag, and what is loaded by now is there to stay.
    gc.freeze()
    gc.set_threshold(50_000)


def _is_bare(request: Request) -> bool:
    return request.get("tab") == "markup" and is_bare(request["markup"])


def _describe(diagnostics: Iterable[Diagnostic], folder: Path) -> Iterable[dict[str, Any]]:
    for one in diagnostics:
        where = one.location
        editor = _EDITORS.get(where.file) if where else None
        place = (
            {"editor": editor, "start": where.offset, "end": where.offset + where.length}
            if where and editor
            else {}
        )
        prefix = f"line {where.line}: " if where else ""
        if where and not editor:
            prefix = f"{Path(where.file).name}, {prefix}"
        yield {
            "severity": one.severity,
            "where": prefix,
            "message": one.message.replace(f"{folder}{os.sep}", ""),
            "hint": one.hint and one.hint.replace(f"{folder}{os.sep}", ""),
            **place,
        }
