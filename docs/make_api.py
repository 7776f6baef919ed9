"""Write docs/api.md from the docstrings: `make reference`."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tastemates

PAGE = Path(__file__).with_name("api.md")
INTRODUCTION = """<!-- Written by `make reference`; edit the docstrings instead. -->
# Python API

These names stay supported. The modules below `tastemates` are internal, except `tastemates.plot`.
[The reference](reference.md) lists the parameters and metrics."""
# Methods that only the package calls. Others of that kind have no docstring.
INTERNAL = {"private_copy", "is_built_in", "name", "deregister_agent", "to_everyone", "reopened"}


def markdown(docstring: str) -> str:
    paragraphs = []
    for paragraph in docstring.split("\n\n"):
        head, _, body = paragraph.partition("\n")
        if paragraph.startswith(">>>"):
            paragraph = f"```pycon\n{paragraph}\n```"
        elif head in ("Args:", "Attributes:", "Returns:", "Raises:"):
            body = re.sub(r"\n {8}", " ", body)
            body = re.sub(r"^ {4}([\w*, ]+): ", r"- `\1`: ", body, flags=re.MULTILINE)
            paragraph = f"*{head.replace('Args', 'Arguments')}*\n\n{inspect.cleandoc(body)}"
        paragraphs.append(paragraph)
    return "\n\n".join(paragraphs)


def call(name: str, function: Any) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def members(cls: type) -> Iterator[str]:
    ours = [base for base in cls.__mro__ if base.__module__.startswith("tastemates.")]
    seen = set(INTERNAL)
    if is_further_rule := cls in (tastemates.RewiringRule, tastemates.Similarity):
        yield "It also has the `setup`, `on_` and `_state` methods of [Recommender](#recommender)."
    for base in ours:
        is_told_elsewhere = base is not cls and (is_further_rule or base is tastemates.User)
        for name, member in vars(base).items():
            member = getattr(cls, name)
            is_code = inspect.isroutine(member) or inspect.isdatadescriptor(member)
            if name[0] == "_" or name in seen or not is_code or not member.__doc__:
                continue
            seen.add(name)
            if not is_told_elsewhere and base.__name__ != "GuardedModel":
                head = call(name, member) if inspect.isroutine(member) else name
                yield f"### `{cls.__name__}.{head}`\n\n{markdown(inspect.cleandoc(member.__doc__))}"


def entries(name: str, thing: Any) -> Iterator[str]:
    text = markdown(inspect.getdoc(thing))
    yield (
        f"## {name}\n\n"
        + (f"`{call(name, thing)}`\n\n" if inspect.isfunction(thing) else "")
        + text
    )
    if inspect.isclass(thing):
        yield from members(thing)
    for each in thing.__all__ if inspect.ismodule(thing) else ():
        function = getattr(thing, each)
        yield f"### `{call(f'{name}.{each}', function)}`\n\n{markdown(inspect.getdoc(function))}"


def api() -> str:
    names = sorted(tastemates.__all__, key=lambda name: (name != "NewsModel", name))
    parts = [part for name in names for part in entries(name, getattr(tastemates, name))]
    return "\n\n".join([INTRODUCTION, *parts]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(api(), encoding="utf-8")
