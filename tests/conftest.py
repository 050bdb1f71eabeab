import pytest

import stemml_lang as stemml

SENTENCE = "Seven yellow lorries were moving slowly along the narrow road, and we all waited."


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    """A sound file with a lively pitch, and beside it a TextGrid and a transcript."""
    path = tmp_path_factory.mktemp("recording") / "lorries.wav"
    document = stemml.style(SENTENCE, params={"liveliness": 1.5})
    stemml.save(stemml.render(document), path)
    stemml.save(stemml.evaluate(document).timeline, path.with_suffix(".TextGrid"))
    path.with_suffix(".txt").write_text(SENTENCE)
    return path
