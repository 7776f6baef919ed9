"""The numbers that claims are made of, each computed from the tables of one run."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from tastemates.experiments.batch.job import Tables
from tastemates.experiments.paper.fits import fit_power_law, initial_part, second_peak
from tastemates.experiments.paper.studies import NON_INFORMATIVE

LEVELS = (4.5, 4.0, 3.5, 3.0, 2.5)
OPTIMUM = 2
_AS_GOOD_AS_OPTIMAL = 0.05
_FEED_SLOTS = 10  # R in the setting of Figs. 5 to 7
_POOR, _GOOD = (0, 0.5), (1.5, 2)

Runs = Mapping[str, Sequence[Tables]]
"""The replicates of each study, by its name."""


def part_mean(metric: str, start: float, end: float, run: Tables) -> float:
    """The metric's mean between two fractions of the run, the first excluded."""
    steps = run["metrics"]["step"]
    is_inside = (steps > start * steps.iloc[-1]) & (steps <= end * steps.iloc[-1])
    return run["metrics"][metric][is_inside].mean()


def steps_to(level: float, run: Tables) -> float:
    """The first sampled step with differences at or below the level; NaN if there is none."""
    metrics = run["metrics"]
    return metrics["step"][metrics["average_differences"] <= level].min()


def _steps_to_or_length(level: float, run: Tables) -> float:
    """A run that never gets there counts with its length, which is a lower bound."""
    return np.fmin(steps_to(level, run), run["metrics"]["step"].iloc[-1])


def _last(metric: str, run: Tables) -> float:
    return run["metrics"][metric].iloc[-1]


def _rise_of_approval(run: Tables) -> float:
    early = run["metrics"].query("step <= 100")["approval_fraction"].iloc[-1]
    return part_mean("approval_fraction", 0.8, 1, run) - early


def _fall_of_differences(run: Tables) -> float:
    return run["metrics"]["average_differences"].iloc[0] - _last("average_differences", run)


def _gap_closed(run: Tables) -> float:
    """The share of the distance to the optimum that is closed while the run's length doubles."""
    halfway, last = (
        part_mean("average_differences", 0.9 * end, end, run) - OPTIMUM for end in (0.5, 1)
    )
    return 1.0 if last < _AS_GOOD_AS_OPTIMAL else 1 - last / halfway


def _mean_where(table: str, column: str, quality: tuple[float, float], run: Tables) -> float:
    return run[table][column][run[table]["quality"].between(*quality)].mean()


def _hub_share(trait: str, sign: int, run: Tables) -> float:
    """Of the most followed 2%, the share on the given side of the trait's median."""
    users = run["users"]
    hubs = users.nlargest(max(len(users) // 50, 3), "followers")
    return (sign * (hubs[trait] - users[trait].median()) > 0).mean()


def _saturation(run: Tables) -> float:
    """The readers' slope over quality near its top, relative to the slope in the middle."""
    edges = (0.8, 1.1, 1.4, 1.7)
    readers = [_mean_where("news", "readers", (low, low + 0.3), run) for low in edges]
    return np.divide(readers[3] - readers[2], readers[1] - readers[0])


def _contrast_of_readers(run: Tables) -> float:
    good, poor = (_mean_where("news", "readers", quality, run) for quality in (_GOOD, _POOR))
    return np.divide(good, poor)


def _followers_of(kind: str, run: Tables) -> float:
    return run["users"]["followers"][run["users"]["kind"] == kind].mean()


def _share_of_links(end: str, kind: str, other_kind: str, run: Tables) -> float:
    """Of the links with `kind` at this end, the share with `other_kind` at the other."""
    links = run["links"][run["links"][end] == kind]
    other_end = "leader" if end == "follower" else "follower"
    return np.divide(links["links"][links[other_end] == other_kind].sum(), links["links"].sum())


def _pull(kind: str, run: Tables) -> float:
    """The kind's share of honest users' leaders, over its share of the users: 1 by chance."""
    share_of_users = (run["users"]["kind"] == kind).mean()
    return _share_of_links("follower", "honest", kind, run) / share_of_users


def _per_visit(count: str, run: Tables) -> float:
    """Honest users' ratings or approvals in the last fifth, over their expected visits."""
    # Runs stored by release 1.0.0 have these counts only for the sampled steps.
    per_step = run["reading"][count].iloc[0] if "reading" in run else part_mean(count, 0.8, 1, run)
    return per_step / run["users"]["activity"][run["users"]["kind"] == "honest"].sum()


def _rank_correlation(first: str, second: str, run: Tables) -> float:
    return run["users"][first].corr(run["users"][second], method="spearman")


def _fit(field: str, run: Tables) -> float:
    followers = run["users"]["followers"].to_numpy()
    return getattr(fit_power_law(followers, *initial_part(followers)), field)


STATISTICS: dict[str, Callable[[Tables], float]] = {
    "approval": partial(part_mean, "approval_fraction", 0.8, 1),
    "rise of approval": _rise_of_approval,
    "feed fill": lambda run: _per_visit("ratings", run) / _FEED_SLOTS,
    "approvals per visit": partial(_per_visit, "approvals"),
    "differences": partial(_last, "average_differences"),
    "fall of differences": _fall_of_differences,
    "gap closed": _gap_closed,
    **{f"steps to {level}": partial(steps_to, level) for level in LEVELS},
    **{f"steps to {level} or all": partial(_steps_to_or_length, level) for level in LEVELS},
    "largest hub": partial(_last, "max_followers"),
    "gini": partial(_last, "follower_gini"),
    **{field: partial(_fit, field) for field in ("exponent", "misfit", "bend")},
    "second peak": lambda run: second_peak(run["users"]["followers"].to_numpy()),
    "followers with activity": partial(_rank_correlation, "followers", "activity"),
    "followers with noise": partial(_rank_correlation, "followers", "noise"),
    "active hubs": partial(_hub_share, "activity", 1),
    "precise hubs": partial(_hub_share, "noise", -1),
    "poor readers": partial(_mean_where, "news", "readers", _POOR),
    "good readers": partial(_mean_where, "news", "readers", _GOOD),
    "contrast of readers": _contrast_of_readers,
    "saturation": _saturation,
    "poor followers": partial(_mean_where, "users", "followers", _POOR),
    "good followers": partial(_mean_where, "users", "followers", _GOOD),
    "reputation with quality": partial(_rank_correlation, "reputation", "quality"),
    "raters' reputation with quality": partial(_rank_correlation, "raters_reputation", "quality"),
    **{f"pull of {kind}": partial(_pull, kind) for kind in NON_INFORMATIVE},
    **{
        f"own {others} of {kind}": partial(_share_of_links, end, kind, kind)
        for kind in NON_INFORMATIVE[1:]
        for end, others in (("follower", "leaders"), ("leader", "followers"))
    },
    "spam": partial(part_mean, "spam_fraction", 0.8, 1),
    "spam readers": lambda run: run["news"]["readers"][run["news"]["is_spam"]].mean(),
    "malicious links": partial(part_mean, "malicious_links", 0.8, 1),
    "honest followers": partial(_followers_of, "honest"),
    "spammer followers": partial(_followers_of, "spammer"),
}
