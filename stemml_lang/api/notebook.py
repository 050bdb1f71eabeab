"""How results look in a notebook."""

from __future__ import annotations

import base64
import io

from stemml_lang.api.saving import write
from stemml_lang.core.contour import Audio, Contour


def as_png(contour: Contour) -> bytes:
    from stemml_lang.formats.plot import draw

    picture = io.BytesIO()
    write(draw(contour, {}, None), ".png", picture)
    return picture.getvalue()


def as_player(audio: Audio) -> str:
    sound = io.BytesIO()
    write(audio, ".wav", sound)
    source = base64.b64encode(sound.getvalue()).decode()
    return f'<audio controls src="data:audio/wav;base64,{source}"></audio>'
