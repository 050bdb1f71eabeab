import subprocess
import sys

import numpy as np
import pytest
import soundfile

import stemml_lang as stemml
from tests.helpers import markup, note_errors


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces `ulimit -v`")
def test_one_syllable_on_many_notes_is_sung_in_bounded_memory(tmp_path):
    """In one piece, these 15 minutes would take 2 GB."""
    notes = "".join(f'<note pitch="{"DEFG"[n % 4]}4"/>' for n in range(1500))
    song, sound = tmp_path / "a.stemml", tmp_path / "a.wav"
    song.write_text(markup(f'<note pitch="C4">la</note>{notes}'))
    command = [sys.executable, "-m", "stemml_lang", "render", song, "-o", sound]
    subprocess.run(["sh", "-c", 'ulimit -v 1200000 && exec "$@"', "-", *command], check=True)

    samples, rate = soundfile.read(sound, dtype="float32")
    first_notes = stemml.evaluate(song).timeline.notes[:220]  # They reach past the first seam.
    opening = stemml.Audio(samples[: round(first_notes[-1].end * rate)], rate)
    assert np.abs(note_errors(opening, first_notes)).max() < 10
    frames = samples[rate : 900 * rate].reshape(-1, rate // 50)
    levels = np.sqrt(np.mean(frames**2, axis=1))
    assert levels.min() > 0.7 * np.median(levels)
