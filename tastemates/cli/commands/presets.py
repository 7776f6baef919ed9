"""`tastemates presets`."""

import textwrap

import rich_click as click

from tastemates.model.settings.presets import PRESETS


@click.command()
def presets() -> None:
    """List the presets, and where each differs from the defaults."""
    for name, preset in PRESETS.items():
        values = " ".join(f"{key}={value}" for key, value in preset.values.items())
        click.echo(click.style(f"{name:<15}", bold=True) + preset.purpose)
        click.echo(textwrap.indent(textwrap.fill(values or "the defaults", 64), " " * 15))
