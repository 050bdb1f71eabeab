"""The model, cut into four so that lengths and pitch can be changed between the parts."""

from pathlib import Path
from typing import Any

import numpy as np

from stemml_lang.core.arrays import Floats, Indices, Samples
from stemml_lang.core.sharing import loaded_once
from stemml_lang.speech.voices.hub import Repository
from stemml_lang.speech.voices.onnx import cut, read_graph, start

RATE = 24_000
FRAME = 0.025  # seconds; a token lasts a whole number of these
STEP = 0.0125  # seconds between values of pitch, of energy and of the features

_LENGTHS = "/encoder/Clip_output_0"
_CONTEXT = "/encoder/predictor/text_encoder/Concat_4_output_0"
_PITCH = "/encoder/F0_proj/Conv_output_0"
_ENERGY = "/encoder/N_proj/Conv_output_0"
_FEATURES = "/decoder/decoder/decode.3/Div_4_output_0"
_EXCITATION = "/decoder/decoder/Unsqueeze_output_0"
_DRIVE = "/decoder/decoder/generator/m_source/l_sin_gen/Cast_output_0"  # 1 for each voiced sample
_TENSORS = [_LENGTHS, _CONTEXT, _PITCH, _ENERGY, _FEATURES, _EXCITATION, _DRIVE]
_TENSORS += ["input_ids", "style", "speed", "waveform"]
# Each part's inputs, besides the model's own, and its outputs.
_ENCODER = ((), (_LENGTHS, _CONTEXT)), ((_LENGTHS, _CONTEXT), (_PITCH, _ENERGY))
_DECODER = (
    ((_LENGTHS, _PITCH, _ENERGY), (_FEATURES,)),
    ((_FEATURES, _EXCITATION, _DRIVE), ("waveform",)),
)


class Model:
    """`style` is a row of a voice file. The decoder is loaded only when sound is asked for."""

    def __init__(self, path: Path, hub: Repository) -> None:
        self._path, self._hub = path, hub
        self._encoder = _load(path, hub, _ENCODER)

    @property
    def _decoder(self) -> list[Any]:
        return _load(self._path, self._hub, _DECODER)

    def lengths(self, ids: Indices, style: Samples, speed: float) -> tuple[Indices, Samples]:
        """Each token's length in frames, and the text's context for `prosody`."""
        given = {"input_ids": ids[None], "style": style, "speed": np.array([speed], np.float32)}
        lengths, context = self._encoder[0].run(None, given)
        return lengths[0].astype(np.intp), context

    def prosody(self, lengths: Indices, context: Samples, style: Samples) -> tuple[Floats, Floats]:
        """The model's own pitch in Hz, near 0 where there is no voicing, and its energy."""
        given = {_LENGTHS: np.float32(lengths[None]), _CONTEXT: context, "style": style}
        pitch, energy = self._encoder[1].run(None, given)
        return pitch[0, 0], energy[0, 0]

    def features(
        self, ids: Indices, lengths: Indices, pitch: Floats, energy: Floats, style: Samples
    ) -> Samples:
        """Shaped (channels, steps)."""
        given = {"input_ids": ids[None], _LENGTHS: np.float32(lengths[None]), "style": style}
        given |= {_PITCH: np.float32(pitch[None, None]), _ENERGY: np.float32(energy[None, None])}
        return np.asarray(self._decoder[0].run(None, given)[0][0])

    def waveform(self, features: Floats, pitch: Floats, drive: Floats, style: Samples) -> Samples:
        """`drive` scales, at each step, the harmonics that the generator shapes into speech."""
        given = {_FEATURES: features[None], _EXCITATION: pitch[None, None], "style": style}
        given[_DRIVE] = np.repeat(drive, round(STEP * RATE))[None, :, None]
        given = {name: values.astype(np.float32) for name, values in given.items()}
        return np.asarray(self._decoder[1].run(None, given)[0][0])


@loaded_once(kept=2)
def _load(
    path: Path, hub: Repository, parts: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]
) -> list[Any]:
    whole = read_graph(path, "Kokoro", _TENSORS, hub)
    graphs = [cut(whole, inputs, outputs) for inputs, outputs in parts]
    del whole  # Its memory is needed for the sessions.
    return [start(graphs.pop(0), path) for _ in parts]
