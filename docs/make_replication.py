"""Take a reproduction into the manual: `python docs/make_replication.py FOLDER`.

It copies the figures and verdicts, and writes the marked tables of replication.md anew. The page's
sentences, and the README's, are left to you.
"""

import json
import re
import shutil
import sys
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("replication.md")
STORED = PAGE.with_suffix("")
_TABLE = re.compile(r"(<!-- claims of ([^>]*) -->\n).*?(<!-- end -->)", re.DOTALL)
_TELLING = ("fails", "undefined", "unclear", "holds")


def verdict(judged: dict[str, Any]) -> str:
    if cost := judged.get("would_take"):
        return f"{judged['verdict']}; about {cost['further_runs']:,} more runs would decide"
    return judged["verdict"].replace("not reproduced", "**not reproduced**")


def row(claim: dict[str, Any], has_others: bool) -> list[str]:
    check = min(claim["measured"], key=lambda each: _TELLING.index(each["outcome"]))
    measured = "none"
    if check["value"] is not None:
        measured = "{value:.3g} ({low:.3g} to {high:.3g}), {replicates} seeds".format(**check)
    quantity = check["quantity"][0].upper() + check["quantity"][1:]
    cells = [claim["claim"], verdict(claim), claim["section"], f"{quantity}: {check['criterion']}"]
    others = ", ".join(other["verdict"] for other in claim["other_readings"])
    return [*cells, measured, *[others] * has_others]


def replication() -> str:
    claims = json.loads((STORED / "claims.json").read_text(encoding="utf-8"))

    def table(marked: re.Match[str]) -> str:
        chosen = [claim for claim in claims if claim["figure"] in marked[2].split()]
        has_others = any(claim["other_readings"] for claim in chosen)
        heads = ["Claim", "Verdict", "Section", "Check", "Measured", *["Best reading"] * has_others]
        rows = [heads, ["---"] * len(heads), *(row(claim, has_others) for claim in chosen)]
        lines = "".join(f"| {' | '.join(cells)} |\n" for cells in rows)
        return f"{marked[1]}\n{lines}\n{marked[3]}"

    return _TABLE.sub(table, PAGE.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for folder in map(Path, sys.argv[1:]):
        for path in (*folder.glob("*.png"), folder / "claims.json"):
            shutil.copy(path, STORED)
    PAGE.write_text(replication(), encoding="utf-8")
