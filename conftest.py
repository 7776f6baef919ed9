import pytest

import tastemates


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    """Commands write to results/ by default, which must never be the checkout's."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _examples_know_the_model(doctest_namespace):
    doctest_namespace["NewsModel"] = tastemates.NewsModel
    doctest_namespace["__name__"] = "example"  # so that its classes count as a user's own
