"""Commands that take plain text and a style."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import stemml_lang as stemml
from stemml_lang.cli import console, options


@click.command()
@click.argument("text")
@options.output("A .wav, .flac or .ogg file", required=True)
@options.performance
def say(text: str, output: str, **settings: Any) -> None:
    """Speak plain text in a style. Mark *emphasis* with stars."""
    options.check_early(output, "Audio")
    stemml.save(stemml.say(Path(text) if text == "-" else text, **settings), output)


@click.command()
@click.argument("file", required=False)
@options.output("A .stemml file")
@click.option("--explain", is_flag=True, help="Print which rule placed each tag, not the markup.")
@options.as_json
@options.performance
@options.allow
def style(
    file: str | None,
    output: str,
    explain: bool,
    as_json: bool,
    allow: tuple[str, ...],
    **settings: Any,
) -> None:
    """Place a style's tags in a text or .stemml file."""
    options.check_early(output, "Document")
    if not (file or settings["alignment"]):
        raise click.UsageError("Give a FILE of text, or --alignment to take the words from.")
    text = None if not file else stemml.load(file, allow=allow) if allow else Path(file)
    explanation = stemml.explain(text, **settings)
    if output != "-" or not (explain or as_json):
        stemml.save(explanation.document, output)
    if as_json:
        placements = [asdict(placement) for placement in explanation.placements]
        console.print_json({"placements": placements, "never_fired": explanation.never_fired})
    elif explain:
        _print_explanation(explanation)


def _print_explanation(explanation: stemml.Explanation) -> None:
    width = max((len(one.rule) for one in explanation.placements), default=0)
    for one in explanation.placements:
        words = one.words if len(one.words) <= 24 else f"{one.words[:23]}…"
        click.echo(f"{one.time:7.2f} s  {one.rule:<{width}}  {words:<24}  {one.tag}")
    click.echo(f"Rules that never fired: {', '.join(explanation.never_fired) or 'none'}")


COMMANDS = (say, style)
