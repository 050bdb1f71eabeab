"""Commands that list what there is."""

import click

import stemml_lang as stemml
from stemml_lang.cli import console, options


@click.command()
@options.as_json
def voices(as_json: bool) -> None:
    """List the voices and languages."""
    details = stemml.voice_details()
    if as_json:
        listed = {"voices": stemml.voices(), "languages": stemml.languages()}
        console.print_json(listed | {"details": {name: vars(one) for name, one in details.items()}})
        return
    click.echo('Voices, for voice="…" or --voice:')
    console.print_table(
        {
            name: f"{one.language or 'all':<7}{'installed' if one.installed else 'to fetch':<10}"
            f"{one.megabytes:>4} MB  {one.licence:<18}{one.description}"
            for name, one in details.items()
        }
    )
    click.echo("\nKokoro and Piper need the extra `neural`. Kokoro's voices share one download.")
    click.echo("Any other Piper name works too, as does the path of an .onnx or .bin file.")
    click.echo('\nLanguages of the eSpeak voices, for lang="…":')
    console.print_table(stemml.languages())


@click.command()
@options.as_json
def styles(as_json: bool) -> None:
    """List the built-in styles."""
    (console.print_json if as_json else console.print_table)(stemml.styles())
