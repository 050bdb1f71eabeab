"""`plot`."""

from __future__ import annotations

from matplotlib.figure import Figure
from typing_extensions import Unpack

from stemml_lang.api.documents import PathLike, as_document
from stemml_lang.api.evaluation import DEFAULT_RATE, contour_of, program_of
from stemml_lang.api.staging import Options, Overrides, stage
from stemml_lang.core.document import Document
from stemml_lang.core.errors import reporting
from stemml_lang.formats.plot import draw
from stemml_lang.solver.solve import template_outlines


def plot(document: Document | PathLike, **options: Unpack[Options]) -> Figure:
    """A Matplotlib figure of pitch, phrase curve, templates, gain and words."""
    with reporting() as report:
        staged = stage(as_document(document), Overrides(**options), report)
        program = program_of(staged)
        contour = contour_of(staged, program, DEFAULT_RATE, report)
        outlines = {
            name: template_outlines(getattr(program, name), program.edges, DEFAULT_RATE)
            for name in staged.placed.channels
        }
        figure = draw(contour, outlines)
        vars(figure)["_inputs"] = staged.inputs  # as on our own results, for `save`
        return figure
