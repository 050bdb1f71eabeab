"""A document as the solver gets it, for programs."""

from collections.abc import Mapping, Sequence

from stemml_lang.audio.waveform import Audio
from stemml_lang.core.document import Document, Style
from stemml_lang.core.errors import reporting
from stemml_lang.core.files import PathLike
from stemml_lang.pipeline.inputs.documents import as_document
from stemml_lang.pipeline.ir import IR, to_ir
from stemml_lang.pipeline.options import Options, Params


def expand_ir(
    document: Document | PathLike,
    *,
    lang: str | None = None,
    voice: str | None = None,
    audio: Audio | PathLike | None = None,
    alignment: PathLike | None = None,
    tier: str | Sequence[str] = (),
    style: Style | PathLike | None = None,
    params: Params | None = None,
    seed: int = 0,
    engine: str | None = None,
    speed: float | None = None,
    lexicon: PathLike | None = None,
    voice_for: Mapping[str, str] | None = None,
) -> IR:
    """Each tag with its final times and values, and the file and line that it came from.

    Args:
        document: A document, or its path.
        lang, voice, audio, alignment, tier, style, params, seed, engine, speed, lexicon:
            As for `render`.
        voice_for: As for `render`.

    >>> hum = stemml.loads('<stemml duration="1s"><step at="300ms" by="1"/></stemml>')
    >>> (tag,) = stemml.expand_ir(hum).data["tags"]
    >>> tag["time"], tag["by"], tag["source"]["line"]
    (0.3, 1.0, 1)
    """
    options = Options(
        lang, voice, audio, alignment, tier, style, params, seed, engine, speed, lexicon
    ).standing_in(voice_for)
    with reporting() as report:
        return to_ir(as_document(document), options, report)
