import struct

import stemml_lang as stemml

METRE = "<time><beats>2</beats><beat-type>4</beat-type></time>"
OPENING = f"<attributes><divisions>6</divisions>{METRE}</attributes>"


def note(step, beats, *lyrics, first="", more=""):
    words = "".join(
        f'<lyric number="{n}"><text>{text}</text></lyric>' for n, text in enumerate(lyrics, 1)
    )
    length = f"<duration>{round(6 * beats)}</duration>" * bool(beats)
    pitch = f"<pitch><step>{step}</step><octave>3</octave></pitch>"
    return f"<note>{first}{pitch}{length}{more}{words}</note>"


def direction(inside, sound=""):
    return f"<direction><direction-type>{inside}</direction-type>{sound}</direction>"


def tempo(value):
    return direction("<words/>", f'<sound tempo="{value}"/>')


def score_writer(tmp_path):
    def write(*parts, titles=()):
        names = "".join(
            f'<score-part id="P{n}"><part-name>{title}</part-name></score-part>'
            for n, title in enumerate(titles or [f"V{n}" for n in range(len(parts))])
        )
        body = ""
        for number, bars in enumerate(parts):
            measures = (
                f'<measure number="{n}">{OPENING * (not n)}{bar}</measure>'
                for n, bar in enumerate(bars)
            )
            body += f'<part id="P{number}">{"".join(measures)}</part>'
        path = tmp_path / "a.musicxml"
        path.write_text(
            f"<score-partwise><part-list>{names}</part-list>{body}</score-partwise>", "utf-8"
        )
        return path

    return write


def notes(path, **options):
    return stemml.evaluate(stemml.import_score(path, **options)).timeline.notes


def midi_file(path, *tracks, division=96):
    header = b"MThd" + struct.pack(">IHHH", 6, len(tracks) > 1, len(tracks), division)
    chunks = (b"MTrk" + struct.pack(">I", len(one) + 4) + one + b"\0\xff\x2f\0" for one in tracks)
    path.write_bytes(header + b"".join(chunks))
    return path
