"""The figures of a reproduction as files, and its self-contained HTML report."""

import base64
from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from tastemates import __version__
from tastemates.experiments.paper.reproduction import Findings
from tastemates.experiments.paper.verdicts import VERDICTS
from tastemates.formats.atomic import write_text
from tastemates.visualization.plots.paper_figures import CAPTIONS, QUICK_NOTICE, paper_figure
from tastemates.visualization.plots.style import save_figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2430; max-width: 60rem; margin: 2rem auto;
       padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d8dde5 }
h3 { font-size: 1rem; margin: 1.4rem 0 .3rem }
figure { margin: 1rem 0; text-align: center } img { max-width: 100%; max-height: 26rem }
figcaption { color: #556 }
table { border-collapse: collapse; width: 100%; font-size: .86rem }
td, th { text-align: left; padding: .2rem .6rem; border-bottom: 1px solid #e8ebf0 }
td + td { white-space: nowrap } td:first-child { width: 50% }
.verdict { border-radius: .3rem; padding: .1rem .5rem; font-size: .85rem; white-space: nowrap;
           font-weight: 600; background: #e4e6ea }
.reproduced { background: #cfe8f7 } .partly { background: #fdeebc }
.not-reproduced { background: #f9d2bd } .notice { background: #f9d2bd; padding: .6rem 1rem }
"""
_METHOD = """Each check names a quantity and the range that the paper implies. It holds if the 95%
interval over the replicates lies inside the range, fails if it lies outside, and is unclear
otherwise. A claim is reproduced if all its checks hold, not reproduced if one fails and none holds,
partly reproduced if some hold and some fail, and otherwise inconclusive. Bands and bars in the
figures are 95% intervals too."""
_SETTLING = """Drift is the change of the mean from the fourth fifth of a run to the last. A study
has settled if approval drifts by less than 0.01 and differences by less than 0.05. Readers are
counted for news born in the second fifth of a run; late readings are the share that they gained in
the last."""
_FITS = """Maximum likelihood over whole numbers of followers in the range. Vuong's statistic below
−1.96 means that a lognormal fits better."""


def tally(claims: Iterable[dict[str, Any]]) -> str:
    """How many claims have each verdict."""
    counts = Counter(claim["verdict"] for claim in claims)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)


def write_report(findings: Findings, folder: Path) -> None:
    """Each figure as PNG and PDF, and `report.html`."""
    parts = [
        "<h1>Cimini et al. (2011), run again</h1>",
        f'<p class="notice">{QUICK_NOTICE}. The verdicts say nothing on the paper.</p>'
        * findings.quick,
        f"<p><b>{len(findings.claims)} claims: {tally(findings.claims)}.</b> "
        f"Tastemates {__version__}, seed {findings.seed}.</p><p>{_METHOD}</p>",
    ]
    sections: dict[str, list[str]] = {}
    for name, table in findings.figures.items():
        figure = paper_figure(table, findings.quick)
        for suffix in ("png", "pdf"):
            save_figure(figure, folder / f"{name}.{suffix}")
        image = base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
        caption = escape(CAPTIONS[name])
        sections.setdefault(name.removeprefix("figure-").split("-")[0], []).append(
            f'<figure><img alt="{caption}" src="data:image/png;base64,{image}">'
            f"<figcaption>{caption}</figcaption></figure>"
        )
    for key, figures in sections.items():
        parts += [
            f"<h2>{f'Figure {key}' if key.isdigit() else 'Beyond the figures'}</h2>",
            *figures,
        ]
        parts += [_claim(claim) for claim in findings.claims if claim["figure"] == key]
    if len(findings.fits):
        columns = {"exponent": "Exponent", "versus_lognormal": "Vuong's statistic"}
        parts += [f"<h2>Power laws</h2><p>{_FITS}</p>", _summary(findings.fits, ["range"], columns)]
    if len(findings.settling):
        columns = {
            "approval_drift": "Drift of approval",
            "differences_drift": "Drift of differences",
            "gini_drift": "Drift of followers' Gini",
            "late_readings": "Late readings",
        }
        parts += [f"<h2>Run lengths</h2><p>{_SETTLING}</p>"]
        parts += [_summary(findings.settling, ["steps", "runs", "settled"], columns)]
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += f"<title>Tastemates: replication</title><style>{_STYLE}</style>"
    body = "\n".join(parts)
    write_text(
        folder / "report.html", f'<!doctype html>\n<html lang="en">{head}\n{body}\n</html>\n'
    )


def _claim(claim: dict[str, Any]) -> str:
    rows = [_check(check) for check in claim["measured"]]
    for other in claim["other_readings"]:
        rows += [
            _check(check, f"Read otherwise ({other['reading']}): ") for check in other["measured"]
        ]
    verdict = claim["verdict"]
    badge = f'<span class="verdict {verdict.replace(" ", "-")}">{verdict}</span>'
    heads = ("Quantity", "Criterion", "Measured (95% interval)", "Check")
    return f"<h3>{badge} {escape(claim['claim'])}</h3>{_table(heads, rows)}"


def _check(check: dict[str, Any], prefix: str = "") -> list[str]:
    measured = _interval(check["value"], check["low"], check["high"])
    return [prefix + check["quantity"], check["criterion"], measured, check["outcome"]]


def _summary(table: pd.DataFrame, plain: list[str], intervals: dict[str, str]) -> str:
    rows = [
        [
            row["study"],
            *({True: "yes", False: "no"}[row[n]] if n == "settled" else row[n] for n in plain),
        ]
        + [
            _interval(*(row[f"{name}_{end}"] for end in ("mean", "low", "high")))
            for name in intervals
        ]
        for row in table.to_dict("records")
    ]
    return _table(["Study", *map(str.capitalize, plain), *intervals.values()], rows)


def _interval(*numbers: float | None) -> str:
    return "{} ({} to {})".format(*("–" if pd.isna(x) else f"{x:.3g}" for x in numbers))


def _table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    return f"<table>{line('th', heads)}{''.join(line('td', row) for row in rows)}</table>"
