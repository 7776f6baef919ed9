"""`tastemates class`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import rich_click as click

from tastemates.cli.messages import printable
from tastemates.cli.options import PATH, flag
from tastemates.cli.site import Site, site_options
from tastemates.experiments.live_class.settings import SIMULATED
from tastemates.model.settings.parameters import DECLARATIONS

if TYPE_CHECKING:
    from tastemates.experiments.live_class.folder import Keys
    from tastemates.experiments.live_class.reveal import Reveal

SEED = DECLARATIONS["seed"]


@click.command("class")
@click.option(
    "--out", type=PATH, required=True, metavar="DIR",
    help="Folder for the class's log. If it holds a class, that class goes on.",
)  # fmt: skip
@click.option(
    "--deck", "deck_file", type=PATH, metavar="FILE",
    help="Your own headlines: a table with a column of titles. Default: 240 invented ones.",
)  # fmt: skip
@click.option(
    "--title-column", metavar="C",
    help="The deck's column of titles, by its heading or by number from 1, if that is unclear.",
)  # fmt: skip
@flag(SIMULATED)
@flag(SEED)
@site_options
def live_class(out: Path, deck_file: Path | None, title_column: str | None, **flags: Any) -> None:
    """Let a class be the users: students rate headlines on their phones, and find taste mates.

    Open the teacher's address on the projector. It shows the QR code that students scan.
    """
    site = Site.take_from(flags)
    seed, simulated = SEED.check(flags["seed"]), SIMULATED.check(flags["simulated"])
    if title_column and not deck_file:
        raise click.UsageError("--title-column needs --deck.")

    from tastemates.experiments.live_class.deck_file import read_deck
    from tastemates.experiments.live_class.folder import keys_of, opened_class, write_result
    from tastemates.experiments.live_class.model import rehearse
    from tastemates.visualization.live_class.routes import Desk, application

    def report(result: Reveal) -> None:
        click.echo(f"{result.headline} {result.explanation}")
        write_result(out, result)

    deck, notes = read_deck(deck_file, title_column) if deck_file else (None, [])
    for note in notes:
        click.echo(printable(note), err=True)
    with opened_class(out, deck, seed) as room:
        keys = keys_of(out)
        if room.result:
            click.echo(f"The class in {printable(out)} has ended. For a new one, change --out.")
            report(room.result)
        else:
            if room.students:
                counts = f"students {len(room.students)}, taps {room.taps:,}"
                click.echo(f"Going on with the class in {printable(out)}: {counts}.")
            removed = sum(each.is_simulated and each.has_left for each in room.model.students)
            room.fill_with_simulated((simulated or 0) - removed)
            rehearse()
        desk = Desk(room, keys, site.host, report)
        # The rehearsal has compiled what a class needs. The rest would only slow the first taps.
        site.serve(
            lambda: application(desk),
            lambda url: _announce(url, site, keys),
            compiles_kernels=False,
        )


def _announce(url: str, site: Site, keys: Keys) -> str:
    from tastemates.visualization.live_class.invitations import is_local, join_addresses

    teacher = f"teacher#{keys.secret}"
    first, *others = join_addresses(url, site.host, keys.code)
    lines = [f"Teacher:  {url}{teacher}", "          Keep this address off the projector."]
    lines += [f"Students: {first}", *(f"      or  {other}" for other in others)]
    for name in site.allowed_hosts:
        lines.append(
            f"Through the proxy, open {name}{site.root}/{teacher} yourself. "
            f"The QR code then leads to {name}{site.root}/join/{keys.code}"
        )
    if is_local(first) and not site.allowed_hosts:
        lines.append(
            "Phones cannot reach this address. To let them in, put this computer on their "
            + ("network and run the command again." if site.host in ("0.0.0.0", "::") else
               "network and run the same command with --host 0.0.0.0.")
        )  # fmt: skip
    click.echo("\n".join([*lines, "Ctrl-C stops the server, and the same command goes on."]))
    return url + teacher
