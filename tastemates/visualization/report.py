"""The figures of a reproduction as files, and its self-contained HTML report."""

import base64
from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tastemates.experiments.paper.reproduction import Findings
from tastemates.experiments.paper.verdicts import INCONCLUSIVE, VERDICTS
from tastemates.formats.atomic import write_text
from tastemates.version import __version__
from tastemates.visualization.plots.paper_figures import CAPTIONS, QUICK_NOTICE, paper_figure
from tastemates.visualization.plots.readings_chart import READINGS_CAPTION, readings_chart
from tastemates.visualization.plots.style import save_figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2430; max-width: 60rem; margin: 2rem auto;
       padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d8dde5 }
h3 { font-size: 1rem; margin: 1.4rem 0 .3rem }
figure { margin: 1rem 0; text-align: center } img { max-width: 100%; max-height: 38rem }
figcaption { color: #556 }
table { border-collapse: collapse; width: 100%; font-size: .86rem } .scrolls { overflow-x: auto }
td, th { text-align: left; padding: .2rem .6rem; border-bottom: 1px solid #e8ebf0 }
td + td { white-space: nowrap } td:first-child { width: 50% }
.verdict { border-radius: .3rem; padding: .1rem .5rem; font-size: .85rem; white-space: nowrap;
           font-weight: 600; background: #e4e6ea }
.reproduced { background: #cfe8f7 } .source { color: #556; font-weight: 400 }
.not-reproduced { background: #f9d2bd } .notice { background: #f9d2bd; padding: .6rem 1rem }
"""
_METHOD = """Each claim is one statement of the paper. Each of its checks names a quantity and the
range that the statement implies. A claim is reproduced if the interval of every check lies inside
its range, not reproduced if one lies outside, and otherwise inconclusive. Undecided checks get more
replicates, and are looked at after {looks}. The looks share an error rate of 5%, so each interval
is wider than a plain 95% one. Bands and bars in the figures are plain 95% intervals."""
_SETTLING = """Drift is the change of the mean from the fourth fifth of a run to the last. A study
has settled if approval drifts by less than 0.01 and differences by less than 0.05. Readers are
counted for news born in the second fifth of a run; late readings are the share that they gained in
the last."""
_FITS = """Maximum likelihood over whole numbers of followers in the range. Claims are judged on the
first range of each setting. The misfit is 0 for a power law. The bend is standard normal for a
power law, positive for a lognormal, and negative if the curve bends upward. Rejected counts the
runs in which Pearson's test rejects the power law at the 5% level."""


def tally(claims: Iterable[dict[str, Any]]) -> str:
    """How many of the paper's claims have each verdict. Our own questions do not count."""
    counts = Counter(claim["verdict"] for claim in claims if not claim["ours"])
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)


def headlines(findings: Findings) -> list[str]:
    """The tally under the main reading, and under the best one if the readings were compared."""
    claims = [claim for claim in findings.claims if not claim["ours"]]
    noun = "claim" if len(claims) == 1 else "claims"
    lines = [f"{len(claims)} {noun} under the reading {findings.reading}: {tally(claims)}."]
    if findings.best:
        lines.append(f"The best of the eight readings is {findings.best}.")
    if again := [claim | other for claim in claims for other in claim["other_readings"]]:
        lines.append(f"{len(again)} claims were run under it on fresh seeds: {tally(again)}.")
    return lines


def write_report(findings: Findings, folder: Path) -> None:
    """Each figure as PNG and PDF, and `report.html`."""
    *earlier, last = findings.looks
    looks = f"{', '.join(map(str, earlier))} and {last}"
    parts = [
        "<h1>Cimini et al. (2011), run again</h1>",
        f'<p class="notice">{QUICK_NOTICE}. The verdicts say nothing on the paper.</p>'
        * findings.quick,
        f"<p><b>{' '.join(headlines(findings))}</b> Tastemates {__version__}, "
        f"seed {findings.seed}.</p><p>{_METHOD.format(looks=looks)}</p>",
    ]
    sections: dict[str, list[str]] = {}
    for name, table in findings.figures.items():
        sections.setdefault(name.removeprefix("figure-").split("-")[0], []).append(
            _saved(paper_figure(table, findings.quick), folder / name, CAPTIONS[name])
        )
    for key, figures in sections.items():
        parts += [
            f"<h2>{f'Figure {key}' if key.isdigit() else 'Beyond the figures'}</h2>",
            *figures,
        ]
        parts += [_claim(claim) for claim in findings.claims if claim["figure"] == key]
    if findings.best:
        chart = readings_chart(findings.screen, findings.best, findings.quick)
        parts += ["<h2>Readings</h2>", _saved(chart, folder / "readings", READINGS_CAPTION)]
    if len(findings.fits):
        columns = {"exponent": "Exponent", "misfit": "Misfit", "bend": "Bend"}
        parts += [f"<h2>Power laws</h2><p>{_FITS}</p>"]
        parts += [_summary(findings.fits, ["setting", "range", "rejected"], columns)]
    if len(findings.settling):
        columns = {
            "approval_drift": "Drift of approval",
            "differences_drift": "Drift of differences",
            "gini_drift": "Drift of followers' Gini",
            "late_readings": "Late readings",
        }
        parts += [f"<h2>Run lengths</h2><p>{_SETTLING}</p>"]
        parts += [_summary(findings.settling, ["study", "steps", "runs", "settled"], columns)]
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += f"<title>Tastemates: replication</title><style>{_STYLE}</style>"
    body = "\n".join(parts)
    write_text(
        folder / "report.html", f'<!doctype html>\n<html lang="en">{head}\n{body}\n</html>\n'
    )


def _saved(figure: Figure, stem: Path, caption: str) -> str:
    """Save the figure, and return it as HTML."""
    for suffix in (".png", ".pdf"):
        save_figure(figure, stem.with_suffix(suffix))
    image = base64.b64encode(stem.with_suffix(".png").read_bytes()).decode()
    return (
        f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{image}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def _claim(claim: dict[str, Any]) -> str:
    source = "our question" if claim["ours"] else f"Section {claim['section']}"
    title = f'{escape(claim["claim"])} <span class="source">({source})</span>'
    parts = [f"<h3>{_badge(claim)} {title}</h3>", _measurements(claim)]
    for other in claim["other_readings"]:
        parts += [f"<p>{_badge(other)} under {other['reading']}</p>", _measurements(other)]
    return "".join(parts)


def _badge(judged: dict[str, Any]) -> str:
    verdict = judged["verdict"]
    return f'<span class="verdict {verdict.replace(" ", "-")}">{verdict}</span>'


def _measurements(judged: dict[str, Any]) -> str:
    rows = [
        [check["quantity"], check["criterion"], measured, check["replicates"], check["outcome"]]
        for check in judged["measured"]
        for measured in [_interval(check["value"], check["low"], check["high"])]
    ]
    table = _table(("Quantity", "Criterion", "Measured", "Replicates", "Check"), rows)
    return table + (f"<p>{_outlook(judged)}</p>" if judged["verdict"] == INCONCLUSIVE else "")


def _outlook(judged: dict[str, Any]) -> str:
    if cost := judged["would_take"]:
        return (
            f"If means and spreads stay as they are, {cost['replicates']:,} replicates would "
            f"decide this: {cost['further_runs']:,} more runs, or {cost['further_hours']:g} "
            "processor hours."
        )
    if not all(check["replicates"] for check in judged["measured"]):
        return "Some of its runs have not been made."
    if any(check["outcome"] == "undefined" for check in judged["measured"]):
        return "A quantity has no value in some run, so more runs would not decide this."
    return "A mean is so near its bound that 10,000 replicates would not decide this."


def _summary(table: pd.DataFrame, plain: list[str], intervals: dict[str, str]) -> str:
    rows = [
        [{True: "yes", False: "no"}[row[n]] if n == "settled" else row[n] for n in plain]
        + [
            _interval(*(row[f"{name}_{end}"] for end in ("mean", "low", "high")))
            for name in intervals
        ]
        for row in table.to_dict("records")
    ]
    return _table([*map(str.capitalize, plain), *intervals.values()], rows)


def _interval(*numbers: float | None) -> str:
    return "{} ({} to {})".format(*("–" if pd.isna(x) else f"{x:.3g}" for x in numbers))


def _table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in rows)
    return f'<div class="scrolls"><table>{line("th", heads)}{body}</table></div>'
