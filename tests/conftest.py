import pytest


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    """Commands write to results/ by default, which must never be the checkout's."""
    monkeypatch.chdir(tmp_path)
