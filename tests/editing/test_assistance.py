"""What an editor is offered: checks, fixes, completion, help and definitions."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stemml_lang as stemml
from stemml_lang.editing import manual
from stemml_lang.editing.checks import check_fully, check_quickly
from stemml_lang.editing.completion import suggestions
from stemml_lang.editing.definitions import definition_at
from stemml_lang.editing.draft import Draft
from stemml_lang.editing.hover import help_at, of_a_word
from stemml_lang.markup.vocabulary.attributes import vocabulary
from stemml_lang.rules.facts import FACTS
from stemml_lang.rules.grammar import keywords
from tests.helpers import EXAMPLES, ROOT, markup

RULE = "rule a: each word "


def draft(text, folder=None):
    """With a `|`, its place too."""
    is_style = not text.startswith("<")
    path = folder and folder / ("a.style" if is_style else "a.stemml")
    found = Draft(text.replace("|", ""), is_style, path, (folder,) if folder else ())
    return (found, text.index("|")) if "|" in text else found


def applied(text, fix):
    start = fix.location.offset
    return text[:start] + fix.replacement + text[start + fix.location.length :]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.st*")), ids=lambda path: path.name)
def test_the_checks_are_those_of_validate(path):
    for text in (path.read_text("utf-8"), path.read_text("utf-8").replace("0", "9")):
        own = Draft(text, path.suffix == ".style", path, (EXAMPLES,))
        load = stemml.loads_style if own.is_style else stemml.loads
        expected = {one.message for one in stemml.validate(load(text, folder=EXAMPLES))}
        assert {one.message.split(": ", 1)[-1] for one in check_fully(own)} == {
            one.split(": ", 1)[-1] for one in expected
        }
        assert set(check_quickly(own)) <= set(check_fully(own))


@pytest.mark.parametrize(
    ("bad", "good"),
    [
        *(
            (markup(bad), markup(good))
            for bad, good in [
                ('<strech by="2">a</strech>', '<stretch by="2">a</stretch>'),
                ('<Break time="1s"/>a', '<break time="1s"/>a'),
                ('<slope rat="1"/>a', '<slope rate="1"/>a'),
                ('<step by="1" anchor="centre"/>a', '<step by="1" anchor="center"/>a'),
                ('<break time="2"/>a', '<break time="2s"/>a'),
                ('<break time="2 Hz"/>a', '<break time="2s"/>a'),
                ('<step_to value="G"/>a', '<step_to value="G4"/>a'),
                ('<step_to value="1" strength="-3"/>a', '<step_to value="1" strength="0"/>a'),
                ('<stress shape="0s 0.1, 0.1 1"/>a', '<stress shape="0s 0.1, 0.1s 1"/>a'),
                ('<stress shape="0s 0,5, 1s 1"/>a', '<stress shape="0s 0.5, 1s 1"/>a'),
                ('<step by="3dB"/>a', '<step by="3dB" channel="loudness"/>a'),
                ("<step by=1/>a", '<step by="1"/>a'),
                ("<step by=“1”/>a", '<step by="1"/>a'),
                ('<step by="1" by="2"/>a', '<step by="1"/>a'),
                ('<break time="1s">a', '<break time="1s"/>a'),
                ('<stretch by="2">a</strech>', '<stretch by="2">a</stretch>'),
                ("a & b", "a &amp; b"),
                ("caf&eacute;", "caf&#233;"),
                ("a<phrase/><phrase/> b", "a<phrase/> b"),
                ('<stress shape="peak"/>a', '<include href="accents"/><stress shape="peak"/>a'),
                (
                    '<define name="m" params="size"><step by="{size}" move="{sise}s"/></define>',
                    '<define name="m" params="size"><step by="{size}" move="{size}s"/></define>',
                ),
            ]
        ),
        ("<stemml>a\n", "<stemml>a</stemml>\n"),
        ('<stemml xmlns="x">a</stemml>', "<stemml>a</stemml>"),
        ('<stemml voice="kokoro:af_hart">a</stemml>', '<stemml voice="kokoro:af_heart">a</stemml>'),
        (f"{RULE}where stresed -> nothing", f"{RULE}where stressed -> nothing"),
        (f"{RULE}=> nothing", f"{RULE}-> nothing"),
        (f"{RULE}→ nothing", f"{RULE}-> nothing"),
        (f"{RULE}-> step by 1 strength 2", f"{RULE}-> step by 1"),
        ('shape a = "0 0, 1s 1"', 'shape a = "0s 0, 1s 1"'),
        ('extends "nuetral"', 'extends "neutral"'),
    ],
)
def test_a_hint_becomes_a_fix(bad, good):
    fault = next(one for one in check_fully(draft(bad)) if one.severity != "note")
    assert applied(bad, fault.fixes[0]) == good


@pytest.mark.parametrize(
    ("text", "offered", "absent"),
    [
        ("<|", "stemml", "stress"),
        ("<stemml>Hi <str| there</stemml>", "stretch define", "stemml content"),
        ('<stemml><stretch by="2">a</|', "stretch", "stemml"),
        ('<stemml><stress shape="a" | the type</stemml>', "type syllable", "shape by"),
        ('<stemml><stress anchor="|', "vowel", "first"),
        ('<stemml><include href="tobi"/><stress shape="|">a', "H* L-L%", "peak"),
        ('<stemml><define name="m" params="a b=\'x y\'"/><use macro="m" |/>', "a b", "x y macro"),
        ('<stemml><define name="m" params="top"><step by="{|"/>', "top", "m"),
        ('<stemml voice="|" lang="">', "espeak:f3 kokoro:af_heart", "de"),
        ("<stemml><!-- <| -->", "", "stress"),
        ("|", "rule let extends", "stress"),
        ("extends k|", "king-accented", "rule"),
        (f"{RULE}-> |", "break_to stress maybe", "rule stressed"),
        (f"let own = 1\n{RULE}where con|", "contrastive own question clamp not", "beats break"),
        (f"{RULE}where sentence.|", "question words", "contrastive clamp"),
        (f"extends king\ninclude accents\n{RULE}-> stress fall-|", "fall-rise", "rule"),
        (f"{RULE}-> step by 1 at |", "vowel", "stressed"),
        ("rule a: first |", "syllable", "stressed"),
        ("set |", "adroop loudness", "channel"),
        ("# set |", "", "adroop rule"),
    ],
)
def test_completion_offers_what_fits(text, offered, absent):
    labels = {one.label for one in suggestions(*draft(text))}
    assert set(offered.split()) <= labels
    assert not labels & set(absent.split())


def test_all_of_the_language_has_help():
    facts = {name for own in FACTS.values() for name in own}
    assert [word for word in sorted({*keywords(), *facts}) if not of_a_word(word)] == []
    assert [fact for fact in facts if f"`{fact}`" not in (ROOT / "docs/facts.md").read_text()] == []
    assert [tag for tag in vocabulary() if manual.of_tag(tag).count("\n\n") < 1] == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<stemml><sl|ope/>", "up to the next `slope`"),
        ('<stemml><set ad|roop="1"/>', "relaxes to the phrase curve"),
        ('<stemml><include href="accents"/><stress shape="pe|ak"/>', '<shape name="peak"'),
        (f"{RULE}where gi|ven", "among the last 60 words"),
        (f"{RULE}-> break_|to 1 s", "`break_to` sets it"),
        (f"let top = 2 * 3\n{RULE}-> step_to 1-t|op", "let top = 2 * 3"),
    ],
)
def test_hover_shows_the_manual_or_the_definition(text, said):
    assert said in help_at(*draft(text))[1]


@pytest.mark.parametrize(
    ("text", "file", "line"),
    [
        ('<stemml><include href="sub/b.stemml"/><use macro="m|"/>', "c.stemml", 2),
        (
            '<stemml><stress shape="p|eak"/>\n<shape name="peak"/><include href="accents"/>',
            "a.stemml",
            2,
        ),
        ('<stemml>\n<define name="m" params="x">\n<step by="{x|}"/>', "a.stemml", 2),
        ('<stemml style="sub/b.st|yle">', "b.style", 1),
        (f'extends "sub/b.style"\n{RULE}-> step_to he|ight', "b.style", 3),
        (f'extends "sub/b.style"\n{RULE}-> step_to ferv|our', "king.style", None),
        (f"include accents\n{RULE}-> stress fall-r|ise", "accents.stemml", None),
    ],
)
def test_definitions_are_found_across_files(text, file, line, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/b.stemml").write_text(markup('<include href="c.stemml"/>'))
    (tmp_path / "sub/c.stemml").write_text(markup('<include href="b.stemml"/>\n<define name="m"/>'))
    (tmp_path / "sub/b.style").write_text("extends king\n# let height = 0\nlet height = 2")
    where = definition_at(*draft(text, tmp_path)).location
    assert (Path(where.file).name, where.line) == (file, line or where.line)


@pytest.mark.parametrize("name", ["macros.stemml", "storyteller.style"])
def test_text_that_is_half_typed_is_never_too_much(name):
    whole = (EXAMPLES / name).read_text("utf-8")
    for cut in range(len(whole)):
        half = Draft(whole[:cut] + whole[cut + 7 :] * (cut % 2), name.endswith("style"))
        spans = [one.span for one in suggestions(half, cut)]
        assert all(span.touches(cut) for span in spans)
        help_at(half, cut)
        for fault in check_quickly(half):
            assert all(applied(half.text, fix) != half.text for fix in fault.fixes)


# Every file that is opened, and every use of the network, is noted and refused.
WATCHED = """
import json, os, sys
from pathlib import Path
from stemml_lang.editing import checks, completion, definitions
from stemml_lang.editing.draft import Draft
folder, texts, touched, said = Path(sys.argv[1]), json.loads(sys.argv[2]), [], []
def watch(event, arguments):
    if event in ("open", "os.scandir", "os.listdir") and isinstance(arguments[0], str | Path):
        if "secret" not in os.path.realpath(arguments[0]):
            return
    elif event not in ("socket.connect", "socket.getaddrinfo"):
        return
    touched.append(str(arguments))
    raise PermissionError
sys.addaudithook(watch)
for path, text in texts:
    draft = Draft(text, text[0] != "<", path and folder / path, (folder,))
    definitions.outline(draft)
    checks.check_quickly(draft)
    said.append([[one.severity, one.message] for one in checks.check_fully(draft)])
print(json.dumps([touched, said, sorted({"onnxruntime", "pocketsphinx"} & set(sys.modules))]))
"""


def test_nothing_is_read_outside_the_workspace_or_downloaded(tmp_path, recording, monkeypatch):
    work, outside = tmp_path / "work", tmp_path / "secret"
    shutil.copytree(recording.parent, work)
    shutil.copytree(recording.parent, outside)
    monkeypatch.setenv("HF_HOME", str(outside))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    for name in ("b.stemml", "b.style", "b.onnx", "b.onnx.json", "b.tsv"):
        (outside / name).write_text("")
    (work / "link.stemml").symlink_to(outside / "b.stemml")
    (work / "own.onnx").write_text("")
    (work / "own.onnx.json").symlink_to(outside / "b.onnx.json")
    (work / "via.style").write_text('extends "../secret/b.style"')
    named = {"style": "b.style", "voice": "b.onnx", "lexicon": "b.tsv", "audio": "lorries.wav"}
    unread = [
        *(markup("Hi", **{key: f"../secret/{name}"}) for key, name in named.items()),
        markup("Hi", alignment=outside / "lorries.TextGrid"),
        markup("Hi", style="via.style"),
        markup('<include href="link.stemml"/><stress shape="theirs">Hi</stress>'),
        'extends "../secret/b.style"',
    ]
    late = 'Hi <step by="1" at="90s"/>'
    unspoken = [
        *(markup(late, voice=one) for one in ("piper:en_US-ljspeech-medium", "own.onnx")),
        markup(f'<voice name="kokoro:af_heart">{late}</voice>', engine="native"),
        markup(late, audio="lorries.wav"),
    ]
    homeless = markup('<include href="b.stemml"/>Hi')
    texts = [("a", text) for text in unread + unspoken] + [
        ("../secret/a", homeless),
        (None, homeless),
    ]
    command = [sys.executable, "-c", WATCHED, work, json.dumps(texts)]
    touched, said, loaded = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert (touched, loaded) == ([], [])
    for (_, text), findings in zip(texts, said):
        assert {severity for severity, _ in findings} == {"note"}, text
        assert ("times in seconds are not" if text in unspoken else "is not read") in str(findings)


def test_a_stand_in_still_finds_what_needs_no_seconds():
    text = markup('<stress shape="0s 1" syllable="3">Hi</stress>', voice="kokoro:af_heart")
    assert [one.severity for one in check_fully(draft(text))] == ["note", "error"]


def test_an_include_that_commands_must_be_allowed_says_so(tmp_path):
    (tmp_path / "b.stemml").write_text(markup('<set range="9"/>'))
    text = markup('<include href="../b.stemml"/>Hi')
    (tmp_path / "sub").mkdir()
    (note,) = check_fully(Draft(text, False, tmp_path / "sub" / "a.stemml", (tmp_path,)))
    assert "--allow" in note.hint


def test_the_highlighting_has_every_keyword():
    grammar = json.loads((ROOT / "editors/vscode/syntaxes/style.json").read_text("utf-8"))
    patterns = [one["match"] for one in grammar["patterns"] if "keyword" in one.get("name", "")]
    assert [word for word in keywords() if not any(re.match(one, word) for one in patterns)] == []
