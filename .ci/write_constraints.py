"""Write the installed versions to .ci/constraints-X.Y.txt: `make constraints`."""

import sys
from importlib.metadata import distributions
from pathlib import Path

python = "{}.{}".format(*sys.version_info)
versions = {each.name.lower().replace("_", "-"): each.version for each in distributions()}
pins = [f"{name}=={versions[name]}" for name in sorted(versions.keys() - {"tastemates", "pip"})]
head = f"# The versions that are tested with Python {python}. Written by `make constraints`."
Path(__file__).with_name(f"constraints-{python}.txt").write_text("\n".join([head, *pins, ""]))
