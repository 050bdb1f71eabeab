"""Commands that take a recording."""

from __future__ import annotations

import os
from pathlib import Path

import click

import stemml_lang as stemml
from stemml_lang.cli import options
from stemml_lang.core.files import beside


@click.command()
@click.argument("audio")
@options.output("A .csv, .json, .npz or .PitchTier file")
@click.option("--floor", type=float, metavar="HZ", help="The lowest pitch. Default: found.")
@click.option("--ceiling", type=float, metavar="HZ", help="The highest pitch. Default: found.")
def track(audio: str, output: str, floor: float | None, ceiling: float | None) -> None:
    """Track a recording's pitch."""
    options.check_early(output, "Contour")
    stemml.save(stemml.track(audio, floor=floor, ceiling=ceiling), output)


@click.command()
@click.argument("audio")
@click.option("--text", help="The words, or a file of them. Default: the .txt beside AUDIO.")
@options.output("A .TextGrid file")
def align(audio: str, text: str | None, output: str) -> None:
    """Find when each word of an English recording is said."""
    options.check_early(output, "Timeline")
    stemml.save(stemml.align(audio, _transcript(audio, text)), output)


def _transcript(audio: str, text: str | None) -> str | Path:
    if text is None:
        return beside(Path(audio), ".txt", ".lab") or Path(audio).parent / f"{Path(audio).stem}.txt"
    is_file = text == "-" or os.path.isfile(text) or text.lower().endswith(".txt")  # noqa: PTH113
    return Path(text) if is_file else text


COMMANDS = (track, align)
