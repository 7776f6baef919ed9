"""A checkpoint names the user's classes and reporters only to check that loading has the same."""

from collections.abc import Mapping
from typing import Any

from tastemates.agents.malicious import CLASS_OF_KIND
from tastemates.formats.archives.archive import Refusal
from tastemates.model.measures.measurer import Measurer
from tastemates.model.population.population import classes_by_kind
from tastemates.model.rule import Rule

CLASS_ARGUMENTS = ("user_class", "recommender", "rewiring", "similarity")
Names = dict[str, list[str]]


def class_names(arguments: Mapping[str, Any]) -> Names:
    """By role, the names of the user's classes among the arguments of a model."""
    names = {"user_class": user_class_names(classes_by_kind(arguments.get("user_class")))}
    for role in CLASS_ARGUMENTS[1:]:
        part = arguments.get(role)
        names[role] = [] if part is None or isinstance(part, str) else [_name_of(part)]
    return names


def _name_of(rule: Any) -> str:
    """The name that a model's parameters would give this class or instance."""
    cls = rule if isinstance(rule, type) else type(rule)
    if issubclass(cls, Rule) and cls.name is not Rule.name:
        return (cls() if rule is cls else rule).name
    return cls.__name__


def user_class_names(classes: Mapping[str, type]) -> list[str]:
    """Those of a population's classes that are the user's."""
    return sorted(cls.__name__ for kind, cls in classes.items() if cls is not CLASS_OF_KIND[kind])


def reporter_names(measurer: Measurer) -> Names:
    """By argument, the names of the user's reporters."""
    by_type = measurer.collector.agenttype_reporters.items()
    return {
        "model_reporters": sorted(measurer.own_names),
        "agent_reporters": sorted(measurer.collector.agent_reporters),
        "agenttype_reporters": sorted(f"{cls.__name__}.{n}" for cls, own in by_type for n in own),
    }


def refuse_other_parts(file: str, saved: Names, given: Names) -> None:
    """Raise unless what was given has the names that were saved."""
    for role, names in given.items():
        if names != saved[role]:
            was = ", ".join(saved[role]) or "nothing of your own"
            advice = f"In Python, give the same to NewsModel.load(path, {role}=...)."
            raise Refusal(
                f"{file} was run with {was} as {role}, but {', '.join(names) or 'nothing'} was "
                f"handed over. {advice if saved[role] else 'Open it without that code.'}"
            )
