"""The names, arguments and flags of every release are still there."""

import inspect
import json
import operator

import pytest
from helpers import FORMAT_1, FORMAT_2, FORMAT_3

import tastemates
from tastemates import NewsModel, Parameters
from tastemates.cli import command

NAMES = {
    release: json.loads((folder / "names.json").read_text())
    for release, folder in {"1.0.0": FORMAT_1, "1.1.0": FORMAT_2, "1.2.0": FORMAT_3}.items()
}


def of_every_release(part):
    return [(release, name) for release, names in NAMES.items() for name in names[part]]


@pytest.mark.parametrize("release", NAMES)
def test_the_released_names_are_there(release):
    names = NAMES[release]
    assert set(names["exports"]) <= set(tastemates.__all__)
    assert names["defaults"].items() <= Parameters().to_dict().items()
    model = NewsModel(preset="classroom", seed=1)
    model.run(2)
    for owner, subject in {"model": model, "user": model.users[0], "news": model.news[0]}.items():
        assert [name for name in names["attributes"][owner] if not hasattr(subject, name)] == []


@pytest.mark.parametrize(("release", "name"), of_every_release("calls"))
def test_a_released_call_takes_its_arguments(release, name):
    released = NAMES[release]["calls"][name]
    now = inspect.signature(operator.attrgetter(name)(tastemates)).parameters
    for place, (argument, kind, *default) in enumerate(released):
        assert now[argument].kind.name == kind
        assert kind == "KEYWORD_ONLY" or list(now)[place] == argument
        assert default in ([], [repr(now[argument].default)])
    added = [each for each in now.values() if each.name not in [a[0] for a in released]]
    assert all(each.default is not each.empty or "VAR" in each.kind.name for each in added)


@pytest.mark.parametrize(("release", "name"), of_every_release("flags"))
def test_a_released_command_has_its_flags(release, name):
    flags = {flag for option in command.commands[name].params for flag in option.opts}
    assert set(NAMES[release]["flags"][name]) <= flags
