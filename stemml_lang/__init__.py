"""Stem-ML: markup for the pitch and loudness of speech and song.

>>> import stemml_lang as stemml
>>> document = stemml.loads('<stemml duration="1s"><step_to at="0s" value="1"/></stemml>')
>>> round(float(stemml.evaluate(document).f0[50]))
150

The names in `__all__` are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stemml_lang.api.comparing import compare
    from stemml_lang.api.converting import convert, learn_mapping
    from stemml_lang.api.documents import load, load_style, loads, loads_style
    from stemml_lang.api.evaluation import evaluate, expand
    from stemml_lang.api.fitting import fit
    from stemml_lang.api.importing import import_ssml
    from stemml_lang.api.learning import learn
    from stemml_lang.api.listing import languages, voices
    from stemml_lang.api.other_models import load_model
    from stemml_lang.api.plotting import plot
    from stemml_lang.api.recordings import align, track
    from stemml_lang.api.rendering import impose, render
    from stemml_lang.api.results import Fit
    from stemml_lang.api.saving import save
    from stemml_lang.api.songs import import_score, sing
    from stemml_lang.api.styling import Explanation, explain, say, style, styles
    from stemml_lang.api.validation import validate
    from stemml_lang.batches.running import batch
    from stemml_lang.batches.work import Outcome
    from stemml_lang.core.contour import Audio, Contour
    from stemml_lang.core.document import Document, Style
    from stemml_lang.core.errors import Diagnostic, StemmlError, StemmlWarning
    from stemml_lang.core.timeline import Timeline
    from stemml_lang.models.files import Model

__all__ = [
    "Audio",
    "Contour",
    "Diagnostic",
    "Document",
    "Explanation",
    "Fit",
    "Model",
    "Outcome",
    "StemmlError",
    "StemmlWarning",
    "Style",
    "Timeline",
    "align",
    "batch",
    "compare",
    "convert",
    "evaluate",
    "expand",
    "explain",
    "fit",
    "import_score",
    "import_ssml",
    "impose",
    "languages",
    "learn",
    "learn_mapping",
    "load",
    "load_model",
    "load_style",
    "loads",
    "loads_style",
    "plot",
    "render",
    "save",
    "say",
    "sing",
    "style",
    "styles",
    "track",
    "validate",
    "voices",
]

# Each name loads on first use, so that `stemml validate` never waits for NumPy.
_MODULES = {
    "api.comparing": ("compare",),
    "api.converting": ("convert", "learn_mapping"),
    "api.documents": ("load", "load_style", "loads", "loads_style"),
    "api.evaluation": ("evaluate", "expand"),
    "api.fitting": ("fit",),
    "api.importing": ("import_ssml",),
    "api.learning": ("learn",),
    "api.listing": ("languages", "voices"),
    "api.other_models": ("load_model",),
    "api.plotting": ("plot",),
    "api.recordings": ("align", "track"),
    "api.rendering": ("impose", "render"),
    "api.results": ("Fit",),
    "api.saving": ("save",),
    "api.songs": ("import_score", "sing"),
    "api.styling": ("Explanation", "explain", "say", "style", "styles"),
    "api.validation": ("validate",),
    "batches.running": ("batch",),
    "batches.work": ("Outcome",),
    "core.contour": ("Audio", "Contour"),
    "core.document": ("Document", "Style"),
    "core.errors": ("Diagnostic", "StemmlError", "StemmlWarning"),
    "core.timeline": ("Timeline",),
    "models.files": ("Model",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("stemml-lang")
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
