"""What the browser is sent: JSON for text, binary arrays for users and links."""

import math
from typing import Any

import numpy as np

from tastemates.agents.malicious import CLASS_OF_KIND
from tastemates.experiments.binning import bin_numbers, follower_distribution
from tastemates.model.engine.storage import Growing
from tastemates.model.measures.levels import optimal_differences, random_approval
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.parameters import DECLARATIONS, GROUPS
from tastemates.model.settings.presets import PRESETS
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.lessons import LESSONS
from tastemates.visualization.dashboard.session import Session
from tastemates.visualization.dashboard.tastes import taste_groups, topics_of

Arrays = dict[str, np.ndarray]
_FIRST = (
    "similarity_weight",
    "rewiring",
    "random_share",
    "spammers",
    "threshold",
    "damping",
    "reads",
)
_SERIES = ("approval_fraction", "average_differences", "spam_fraction")
_STEPS_BETWEEN_SIDE_CHARTS = 5
_MOST_LISTED = 25


def page_description() -> dict[str, Any]:
    """What never changes: the form, the presets and the lessons."""
    groups = {"Change while it runs": list(_FIRST)}
    for group in GROUPS:
        groups[group] = [n for n, d in DECLARATIONS.items() if d.group == group and n not in _FIRST]
    shown = ("name", "label", "symbol", "meaning", "live", "low", "high")
    fields = {
        name: {key: getattr(each, key) for key in shown}
        | {
            "choices": ("true", "false") if each.kind is bool else each.choices,
            "whole": each.kind is int,
        }
        for name, each in DECLARATIONS.items()
    }
    return {
        "groups": [[group, [fields[name] for name in names]] for group, names in groups.items()],
        "presets": {name: preset.purpose for name, preset in PRESETS.items()},
        "lessons": {key: lesson._asdict() for key, lesson in LESSONS.items()},
        "kinds": [kind.replace("_", " ") for kind in CLASS_OF_KIND],
        "maxUpload": limits.MAX_UPLOAD_BYTES,
    }


class View:
    """Makes the frames of one run, each with only what has changed since the last."""

    def __init__(self, session: Session) -> None:
        self.run_number = session.run_number
        self._session, self._model = session, session.model
        self._sent: dict[str, Any] = {}
        self._rows_sent = 0
        self._qualities = Growing(np.float64)

    def frame(self) -> tuple[dict[str, Any], Arrays]:
        """The next frame."""
        session, model = self._session, self._model
        state: dict[str, Any] = {"step": model.steps, "firstRow": self._rows_sent}
        history = model.datacollector.model_vars
        arrays = {name: np.array(history[name][self._rows_sent :]) for name in _SERIES}
        self._rows_sent = model.steps + 1

        if self._changed("run", True):
            state["run"], arrays["taste"] = self._run()
        if self._changed("changes", (len(model.changes), model.population.version)):
            state["changes"] = [[change["step"], _in_words(change)] for change in model.changes]
            traits = [(u.threshold, u.submission) for u in model.users]
            if self._changed("traits", (traits, model.population.version)):
                state["randomApproval"] = _finite(random_approval(model))
                arrays |= self._traits()
        if self._changed("form", (model.parameters, dict(session.edits), dict(session.errors))):
            state["form"] = self._form()
        if self._changed("links", model.links.version):
            arrays["leaders"] = model.links.leaders
            shares = follower_distribution(model.links.follower_counts)
            state["distribution"] = shares[shares["share"] > 0].to_numpy().tolist()
        if self._changed("side", (model.steps // _STEPS_BETWEEN_SIDE_CHARTS, len(model.changes))):
            state |= self._news()
        arrays["reputation"] = model.catalogue.reputations(np.arange(len(model.users)))
        if "run" in state:
            arrays["followers"] = model.links.followers

        state["selected"] = None if session.selected is None else _user(model, session.selected)
        state["followed"] = None
        if session.followed is not None:
            state["followed"] = _news(model, session.followed)
            arrays["verdicts"] = _verdicts(model, session.followed)
        return state, arrays

    def _changed(self, part: str, version: Any) -> bool:
        is_new = part not in self._sent or self._sent[part] != version
        self._sent[part] = version
        return is_new

    def _run(self) -> tuple[dict[str, Any], np.ndarray]:
        model = self._model
        groups, labels = taste_groups(model.population.tastes, model.parameters.dimensions)
        run = {
            "seed": str(model.seed),  # JavaScript would round a large number
            "users": len(model.users),
            "names": model.names,
            "tasteLabels": labels,
            "optimum": _finite(optimal_differences(model)),
            "lesson": self._session.lesson,
            "preset": self._session.settings.get("preset"),
        }
        return run, groups

    def _traits(self) -> Arrays:
        users, kinds = self._model.users, list(CLASS_OF_KIND)
        return {
            "activity": self._model.schedule.activity,
            "noise": np.array([user.noise for user in users]),
            "quality": np.array([user.quality for user in users]),
            "kind": np.array([kinds.index(user.kind) for user in users]),
        }

    def _form(self) -> dict[str, Any]:
        form, inputs = {}, self._session.model.inputs
        overruled = {*inputs.overruled, *["users"] * bool(inputs.names)}
        for name in DECLARATIONS:
            value, waits = self._session.shown_value(name)
            if not isinstance(value, str):
                value = "" if value is None else str(value).lower().removesuffix(".0")
            form[name] = {
                "text": value,
                "waits": waits,
                "error": self._session.errors.get(name),
                "isOverruled": name in overruled,
            }
        return form

    def _news(self) -> dict[str, Any]:
        """Readers against quality, and the most read of the latest news."""
        model = self._model
        self._qualities.extend([news.quality for news in model.news[len(self._qualities.values) :]])
        qualities, readers = self._qualities.values, model.catalogue.readers.values - 1
        bins = bin_numbers(qualities, np.linspace(0, qualities.max(initial=2), 9))
        groups = (bins == number for number in np.unique(bins))
        points = [[qualities[group].mean(), readers[group].mean()] for group in groups]
        first = np.searchsorted(model.catalogue.born.values, model.steps - 40)
        hits = first + np.argsort(-readers[first:], kind="stable")[:5]
        return {"readers": points, "hits": [_news(model, number) for number in hits.tolist()]}


def _user(model: NewsModel, number: int) -> dict[str, Any]:
    user = model.users[number]
    leaders = [
        {
            "user": leader,
            "similarity": model.similarity(number, leader),
            "strength": model.strength(number, leader),
        }
        for leader in model.leaders_of(number)[: 8 * _MOST_LISTED]
    ]
    return {
        "user": number,
        "kind": user.kind.replace("_", " "),
        "topics": topics_of(user.tastes, model.parameters.dimensions),
        "tastes": f"{user.tastes:0{model.parameters.dimensions}b}",
        **{
            name: float(getattr(user, name))
            for name in ("activity", "noise", "quality", "threshold")
        },
        "reputation": model.reputation(number),
        "followers": len(model.followers_of(number)),
        "leaderCount": len(model.leaders_of(number)),
        "leaders": sorted(leaders, key=lambda each: -each["strength"])[:_MOST_LISTED],
        "feed": [_news(model, news) for news in model.recommend(number)[:_MOST_LISTED]],
    }


def _news(model: NewsModel, number: int) -> dict[str, Any]:
    news, catalogue = model.news[number], model.catalogue
    return {
        "news": number,
        "author": news.author,
        "born": news.born,
        "quality": news.quality,
        "topics": topics_of(news.attributes, model.parameters.dimensions),
        "readers": int(catalogue.readers.values[number]) - 1,
        "approvals": int(catalogue.approvals.values[number]) - 1,
    }


def _verdicts(model: NewsModel, news: int) -> np.ndarray:
    """Per user: their place among its readers, negative if they rejected it, 0 if unread."""
    entries = model.ratings.raters.row(news)[:, 0]
    verdicts = np.zeros(len(model.users), np.int32)
    verdicts[entries >> 1] = np.arange(2, len(entries) + 2) * (2 * (entries & 1) - 1)
    verdicts[model.news[news].author] = 1
    return verdicts


def _in_words(change: dict[str, Any]) -> str:
    if "publish_as" in change:
        return "news"
    names = [name for name in change if name != "step"]
    short = {"rewiring": "", "random_share": "random "}
    prefixes = {name: short.get(name, f"{DECLARATIONS[name].symbol or name} = ") for name in names}
    return ", ".join(f"{prefixes[name]}{change[name]}".removesuffix(".0") for name in names)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
