"""Loading `FILE.py:Class`, and what a subclass takes."""

import sys

import pytest

import tastemates
from tastemates import InputError, NewsModel
from tastemates.experiments.model_file import ModelFile, own_values
from tastemates.model.subclass import named_arguments, own_arguments

SOURCE = """
from __future__ import annotations
from dataclasses import dataclass
from tastemates import NewsModel
from beside_the_model import FACTOR

@dataclass
class Box:
    size: int = 1

class TooLong(Exception):  # which pickle cannot rebuild
    def __init__(self, given, most):
        super().__init__(f"{given} is above {most}")

class Mine(NewsModel):
    def __init__(self, patience=3, share=0.5, strict=False, tag="a", **kwargs):
        if patience > 8:
            raise TooLong(patience, 8)
        reporters = {"score": lambda model: patience * FACTOR * Box().size}
        super().__init__(model_reporters=reporters, **kwargs)

if __name__ == "__main__":
    raise SystemExit
"""


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "beside_the_model.py").write_text("FACTOR = 2\n")
    (tmp_path / "random.py").write_text(SOURCE)  # a library's name must do no harm
    yield tmp_path / "random.py"
    sys.modules.pop("beside_the_model", None)


def score(model_class):
    return model_class(preset="classroom").metrics_frame()["score"].iloc[0]


def test_loading_again_takes_up_edits_of_the_file_and_of_its_neighbours(file):
    source = ModelFile(f"{file}:Mine")
    first = source.load()
    assert not source.has_changed()
    file.write_text(SOURCE.replace("patience=3", "patience=4"))
    assert source.has_changed()
    second = source.load()
    (file.parent / "beside_the_model.py").write_text("FACTOR = 10\n")
    assert source.has_changed()
    assert [score(each) for each in (first, second, source.load())] == [6, 8, 40]
    assert not source.has_changed()


@pytest.mark.slow
def test_workers_run_the_code_that_was_loaded_and_tell_its_errors(file):
    model_class = ModelFile(str(file)).load()
    file.unlink()
    with pytest.raises(RuntimeError, match=r"patience = 9.*TooLong: 9 is above 8") as failure:
        tastemates.sweep(
            {"patience": [1, 5, 9]}, model_class=model_class, preset="classroom", replicates=1,
            steps=1, workers=2, progress=False,
        )  # fmt: skip
    assert failure.value.results.query("step == 1")["score"].tolist() == [2, 10]


@pytest.mark.parametrize(
    ("text", "source", "message"),
    [
        ("{}:", "", "defines no subclass"),
        ("{}:Other", SOURCE, "defines no Other. Use --model .*random.py:Mine"),
        ("{}:Box", SOURCE, "Box in .* is no subclass"),
        ("{}", SOURCE + "class Two(Mine): pass", "several models.*:Mine or .*:Two"),
        ("{}:Mine", "x = 1\ndef f(:\n", "random.py, line 2: "),
        ("{}:Mine", "x = 1\0", "null bytes"),
        ("{}x.py:Mine", "", "no such file"),
        ("Mine", "", "takes FILE.py:Class"),
    ],
)
def test_what_cannot_be_loaded_is_refused_with_its_cause(file, text, source, message):
    file.write_text(source)
    with pytest.raises(InputError, match=message):
        ModelFile(text.format(file)).load()


def test_own_values_take_the_kind_of_their_defaults(file):
    model_class = ModelFile(str(file)).load()
    values = own_values(model_class, {"patience": "5", "share": "1", "strict": "True", "tag": "7"})
    assert repr(values) == repr({"patience": 5, "share": 1.0, "strict": True, "tag": "7"})
    for texts in ({"patience": "many"}, {"share": "nan"}, {"strict": "2"}, {"patiense": "1"}):
        with pytest.raises(InputError, match=next(iter(texts))):
            own_values(model_class, texts)
    with pytest.raises(InputError, match="no --model"):
        own_values(None, {"patience": "5"})


def test_a_base_counts_only_while_kwargs_reach_it():
    class Base(NewsModel):
        def __init__(self, needed, patience=3, leaders=2, **kwargs): ...

    class Open(Base):
        def __init__(self, patience=4, **kwargs): ...

    class Closed(Base):
        def __init__(self, share=0.5, seed=None): ...

    assert own_arguments(Open) == {"patience": 4, "needed": None}
    assert list(named_arguments(Open)) == ["patience", "needed", "leaders"]
    assert own_arguments(Closed) == {"share": 0.5}
    assert own_arguments(NewsModel) == {}
