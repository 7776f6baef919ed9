"""`tastemates sweep`."""

from pathlib import Path
from typing import Any

import rich_click as click

from tastemates.cli.messages import FAILED, printable, resumable, stop
from tastemates.cli.options import PATH, flag, model_options, worker_options
from tastemates.experiments.runs.scenario import overridden
from tastemates.experiments.sweeps.settings import EVERY, REPLICATES, parse_vary, read_sweep
from tastemates.model.settings.declaration import STEPS


@click.command()
@click.argument("file", required=False, type=PATH, metavar="[SWEEP.toml]")
@click.option(
    "--vary", multiple=True, metavar="NAME=VALUES",
    help="Values to try: a list (leaders=5,10) or START:STOP:STEP (damping=0.5:1:0.1). "
    "Repeat it for a grid.",
)  # fmt: skip
@flag(REPLICATES)
@flag(STEPS)
@flag(EVERY)
@click.option(
    "--out",
    type=PATH,
    metavar="DIR",
    help="Folder for the results. Default: a new one in results/.",
)
@worker_options
@model_options
def sweep(file: Path | None, vary: tuple[str, ...], out: Path | None, **flags: Any) -> None:
    """Run a grid of parameters with replicates.

    Every finished run is kept, and the same command with the same --out does only what is missing.
    """
    from_file, varied = read_sweep(file) if file else {}, parse_vary(vary)
    # A flag overrides the file, whether the file fixes that parameter or varies it.
    varied_in_file = {n: v for n, v in from_file.pop("vary", {}).items() if flags.get(n) is None}
    fixed = overridden({n: v for n, v in from_file.items() if n not in varied}, flags)

    from tastemates import sweeping
    from tastemates.experiments.folders import fresh_folder

    folder = out or fresh_folder("sweep")
    again = "the same command" + ("" if out else f" with --out {folder}")
    with resumable(f"Finished runs are kept; {again} does the rest."):
        try:
            results = sweeping.sweep(varied_in_file | varied, out=folder, **fixed)
        except sweeping.SweepError as error:
            lines = "\n".join(map(printable, str(error).splitlines()))
            stop(f"Error: {lines}\nThe other runs are in {folder}; {again} retries these.", FAILED)

    names = list(varied_in_file | varied)
    final = results[results["step"] == results["step"].max()]
    metrics = ["approval_fraction", "average_differences", "max_followers"]
    means = final.groupby([*names, "step"], sort=False)[metrics].mean().round(3).reset_index()
    click.echo(f"Means over the replicates:\n{means.to_string(index=False, max_rows=30)}")
    click.echo(f"\nResults are in {printable(folder)}")
