"""The flags that say how a log of ratings is read."""

import rich_click as click

from tastemates.cli.options import Command, flag
from tastemates.experiments.replay.settings import APPROVE_FROM, MIN_RATINGS, SHUFFLE

LOG = "The log"


def log_reading_options(command: Command) -> Command:
    """What its columns hold, and which rows approve."""
    options = [
        flag(APPROVE_FROM, LOG),
        click.option(
            "--approve-events", metavar="A,B", panel=LOG,
            help="In a log of events, those that approve, such as like,share.",
        ),
        click.option("--ignore-events", metavar="A,B", panel=LOG, help="Drop these events."),
        click.option(
            "--unrated", metavar="CODE", panel=LOG,
            help='Drop the rows with this number or word for "not rated", such as 0.',
        ),
        click.option(
            "--columns", metavar="ROLE=COLUMN,...", panel=LOG,
            help="Which column is which, by title or number from 1: user=reader,item=2,rating=3,"
            "time=when. Also event= and clock=, and a range such as item=3-11 for a survey.",
        ),
    ]  # fmt: skip
    for option in reversed(options):
        command = option(command)
    return command


def log_options(command: Command) -> Command:
    """Those for reading, and which rows are replayed in what order."""
    options = [
        log_reading_options,
        flag(MIN_RATINGS, LOG),
        click.option("--shuffle", is_flag=True, help=SHUFFLE.meaning, panel=LOG),
        click.option(
            "--shuffle-ties", is_flag=True, panel=LOG,
            help="Put ratings with equal times in a random order, whatever the file's order.",
        ),
    ]  # fmt: skip
    for option in reversed(options):
        command = option(command)
    return command
