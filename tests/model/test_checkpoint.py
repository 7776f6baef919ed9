import json
import zipfile

import numpy as np
import pandas as pd
import pinned
import pytest
from helpers import FORMAT_1, RECOMMENDERS, RULES, assert_same_run, small_model

from tastemates import NewsModel, Similarity
from tastemates.formats.archives import archive
from tastemates.formats.archives.archive import read_archive, write_archive

RICH = {
    "quality": "news", "max_noise": 1, "similarity_weight": 0.8, "random_raters": 0.1,
    "activity_distribution": "power_law", "min_activity": 0.2, "approval_window": 8,
}  # fmt: skip


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.zip"


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("recommender", RECOMMENDERS)
def test_save_load_and_go_on_equals_the_whole_run(recommender, rule, path):
    changes = [
        {"step": 5, "spammers": 0.1},
        {"step": 17, "publish_as": 2},
        {"step": 25, "reads": 5},
    ]
    values = RICH | {"recommender": recommender, "rewiring": rule, "changes": changes}
    values["submission_is_rating"] = rule in RULES[:2]
    model = small_model(**values)
    for steps in (0, 17, 14):
        model.run(steps)
        model.save(path)
        model = NewsModel.load(path)
    model.run(14)
    whole = small_model(45, **values)
    assert_same_run(model, whole)
    assert model.changes == whole.changes
    assert getattr(model, "time", None) == getattr(whole, "time", None)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("recommender", RECOMMENDERS)
def test_a_changing_world_goes_on_exactly(recommender, rule, path):
    values = RICH | {"recommender": recommender, "rewiring": rule, "spammers": 0.1}
    values |= {"turnover": 0.02, "drift": 0.1, "memory": 9, "serendipity": 0.2}
    values["changes"] = [{"step": 3, "join": 4}, {"step": 20, "turnover": 0.05, "reseed": 5}]
    model = small_model(**values)
    for steps in (11, 14):
        model.run(steps)
        model.save(path)
        model = NewsModel.load(path)
    model.run(12)
    assert_same_run(model, small_model(37, **values))


def test_a_fault_in_a_users_own_code_keeps_its_traceback(path):
    class Typo(Similarity):
        def between(self, model, follower, leader):
            return 1

        def set_state(self, model, state):
            self.count = state["cuont"]

    small_model(2, similarity=Typo).save(path)
    with pytest.raises(KeyError, match="cuont"):
        NewsModel.load(path, similarity=Typo)


def test_a_rule_changed_during_the_run_stays_changed(path):
    model = small_model(5)
    model.change(rewiring="global")
    model.save(path)
    loaded = NewsModel.load(path)
    model.run(10), loaded.run(10)
    assert_same_run(model, loaded)


def test_the_file_does_not_depend_on_caches(path, tmp_path):
    model = small_model(30, recommender="forwarding")
    model.save(path)
    loaded = NewsModel.load(path)
    for user in range(35):
        loaded.recommend(user)
    loaded.save(tmp_path / "again.zip")
    assert (tmp_path / "again.zip").read_bytes() == path.read_bytes()


def test_a_checkpoint_of_format_1_opens_whole_and_goes_on():
    model = NewsModel.load(FORMAT_1 / "run" / "checkpoint.zip")
    stored = pd.read_csv(FORMAT_1 / "run" / "news.csv", dtype={"author_name": str})
    pd.testing.assert_frame_equal(model.news_frame()[list(stored)], stored)
    model.run(60 - model.steps)
    stored = pd.read_csv(FORMAT_1 / "metrics-to-60.csv")
    pd.testing.assert_frame_equal(model.metrics_frame()[list(stored)], stored)


def test_what_format_1_did_not_keep_is_empty_until_it_is_known():
    model = NewsModel.load(FORMAT_1 / "own-classes.zip", **pinned.OWN_PARTS)
    whole = NewsModel(**pinned.OWN_VALUES, **pinned.OWN_PARTS)
    model.run(40), whole.run(60)
    later = ["read_differences", "users_present"]
    metrics = model.metrics_frame()[later]
    assert [metrics[name].first_valid_index() for name in later] == [20 + 30, 21]
    assert metrics[50:].to_numpy().tolist() == whole.metrics_frame()[later][50:].to_numpy().tolist()
    assert model.users_frame().equals(whole.users_frame())
    with pytest.raises(ValueError, match="kept no sources"):
        model.cascade(0)
    is_old = model.news_frame()["born"] <= 20
    assert model.cascades_frame()["depth"].isna().equals(is_old)


def test_a_truncated_or_altered_file_is_refused_or_unharmed(path):
    model = small_model(10)
    model.save(path)
    whole = path.read_bytes()
    for length in (0, 10, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match=r"model\.zip is truncated"):
            NewsModel.load(path)
    refused = 0
    for place in np.random.default_rng(1).integers(len(whole), size=60):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        try:
            assert_same_run(NewsModel.load(path), model)  # a byte of the zip that nothing reads
        except ValueError as error:
            assert "model.zip" in str(error)
            refused += 1
    assert refused > 50


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()}
    members[member] = json.dumps(json.loads(members[member]) | change).encode()
    with zipfile.ZipFile(path, "w") as new:
        for name, content in members.items():
            new.writestr(name, content)


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("manifest.json", {"format_version": 4}, "format 4, from a newer Tastemates"),
        ("manifest.json", {"format": "other"}, "not a Tastemates checkpoint"),
        ("data.json", {"step": 3}, "altered checkpoint: data.json does not match its checksum"),
    ],
)
def test_an_edited_or_newer_file_is_refused(path, member, change, message):
    small_model(5).save(path)
    rewrite(path, member, change)
    with pytest.raises(ValueError, match=message):
        NewsModel.load(path)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda facts: facts["ratings"]["news"].fill(10**6),
        lambda facts: facts["ratings"]["users"].fill(0),
        lambda facts: facts["links"].fill(1),
        lambda facts: facts["news"]["born"].fill(99),
        lambda facts: facts["parameters"].update(users=900),
        lambda facts: facts["own"]["rules"]["recommender"].update(_shift=40),
        lambda facts: facts["ratings"]["sources"].fill(35),
        lambda facts: facts["schedule"]["seats"].fill(3),
        lambda facts: facts["users"]["left"].fill(2),
        lambda facts: facts["agents"]["order"].fill(1),
        lambda facts: facts["outbox"].update(ratings=[99, 0, 1]),
        lambda facts: facts["own"]["model"].update(_core=None),
        lambda facts: facts.pop("users"),
    ],
)
def test_impossible_facts_never_reach_a_kernel(path, spoil):
    small_model(10).save(path)
    facts = read_archive(path, "checkpoint", 3)
    spoil(facts)
    write_archive(path, "checkpoint", 3, facts)
    with pytest.raises(ValueError, match="damaged or altered"):
        NewsModel.load(path)


def test_a_failed_save_leaves_the_earlier_checkpoint(path, monkeypatch):
    model = small_model(5)
    model.save(path)
    model.run(5)

    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(archive.np, "save", full_disk)
    with pytest.raises(OSError, match=r"No space left on device: .*model\.zip"):
        model.save(path)
    assert NewsModel.load(path).steps == 5
    assert list(path.parent.iterdir()) == [path]


def test_other_files_are_not_replaced_and_missing_ones_are_named(path):
    with pytest.raises(ValueError, match="No such file"):
        NewsModel.load(path)
    path.write_text("thesis")
    with pytest.raises(ValueError, match="not a checkpoint, so it was not replaced"):
        small_model().save(path)
    assert path.read_text() == "thesis"
