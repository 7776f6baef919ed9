"""Run each command once, small, with whatever versions are installed. `.ci/lowest` calls this."""

import contextlib
import io
import re
import shlex
import subprocess
import sys
import tempfile
import threading
import traceback
import urllib.request
from pathlib import Path

import pandas as pd
from distributed import LocalCluster

from tastemates.cli import command

MODEL = shlex.quote(str(Path(__file__).parents[1].resolve() / "examples" / "shocked.py"))
SMALL = "--preset classroom --users 24 --steps 10 --seed 1"
RANGES = "--range threshold=0.5:2 --range leaders=2:4"
COMMANDS = [
    "presets",
    "run --preset classroom --steps 30 --seed 1 --ratings --out run",
    "resume run --steps 40",
    "export run",
    "inspect run/network.graphml",
    f"run --model {MODEL} --set shock_at=5 --steps 10 --out own",
    f"sweep {SMALL} --points points.xlsx --baseline point=0 --keep users --workers 2",
    f"sweep {SMALL} --model {MODEL} --range shock_at=2:8 --samples 2 --scheduler SCHEDULER",
    f"sensitivity {SMALL} {RANGES} --samples 2 --workers 1",
    f"sensitivity {SMALL} {RANGES} --samples 2 --method sobol --workers 1",
    "replay run/ratings.csv --steps 10 --replicates 2 --workers 1",
    "reproduce --quick --figure 4 --workers 1",
]
SERVERS = ["dashboard", "class --out class"]


def run(line: str) -> None:
    """In this process, which saves importing everything anew."""
    with contextlib.ExitStack() as stack:
        if "SCHEDULER" in line:
            cluster = LocalCluster(
                n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            )
            line = line.replace("SCHEDULER", stack.enter_context(cluster).scheduler_address)
        stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        command(shlex.split(line), standalone_mode=False)


def serve(line: str) -> None:
    """Start the server, and fetch the first address that it prints."""
    arguments = [sys.executable, "-I", "-m", "tastemates", *line.split(), "--port=0", "--no-open"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        patience = threading.Timer(300, server.kill)
        patience.start()
        try:
            found = (re.search(r"http://127\.0\.0\.1:\S+", each) for each in server.stdout or ())
            address = next(filter(None, found))[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(address, timeout=120) as page:
                assert b"<html" in page.read().lower()
        finally:
            patience.cancel()
            server.kill()


def main() -> int:
    """The number of failures."""
    if untried := command.commands.keys() - {line.split()[0] for line in COMMANDS + SERVERS}:
        sys.exit(f"Add a line for {', '.join(untried)} to {__file__}.")
    pd.DataFrame({"leaders": [2, 3]}).to_excel("points.xlsx", index=False)
    failed = 0
    for line in COMMANDS + SERVERS:
        print(f"== tastemates {line}", flush=True)
        try:
            (serve if line in SERVERS else run)(line)
        except (Exception, SystemExit):
            traceback.print_exc()
            failed += 1
    print(f"{len(COMMANDS + SERVERS) - failed} passed, {failed} failed")
    return failed


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        sys.exit(main())
