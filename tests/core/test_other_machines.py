"""What differs from one machine to the next."""

import mimetypes
import shutil
from types import SimpleNamespace

import espeakng_loader
import numpy as np

from stemml_lang.speech.voices.espeak import voice as espeak
from stemml_lang.studio.server import Studio
from stemml_lang.text.tokens import tokenize


def test_the_voice_speaks_from_a_long_path(tmp_path, monkeypatch):
    def samples():
        return espeak.find_voice("en-us").speak(tokenize("Hello", "en-us")).audio.samples

    expected, deep = samples(), tmp_path / ("José " * 30).strip() / ("語" * 40) / "espeak-ng-data"
    shutil.copytree(espeakng_loader.get_data_path(), deep)
    monkeypatch.setattr(espeakng_loader, "get_data_path", lambda: str(deep))
    assert np.array_equal(samples(), expected)


def test_the_studio_ignores_the_system_s_table_of_types(tmp_path, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    studio = Studio(SimpleNamespace(overview=dict), 0)
    try:
        client = studio.app.test_client()
        for name, kind in {"": "html", "studio.js": "javascript", "studio.css": "css"}.items():
            with client.get(studio.url + name) as answer:
                assert (answer.status_code, answer.mimetype) == (200, f"text/{kind}")
    finally:
        studio.server.close()
