import subprocess
import sys

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from tastemates.formats.toml.files import read_toml

SWEEP = """# Scénario
Steps = 10
[Vary]
Noise Level = [
  0.1,  # low
  0.5,
]
[[changes]]
at-step = 5
[[ CHANGES ]]
"At Step" = 7
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("toml") / "run.toml"

    def read_text(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_toml(path)

    return read_text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_keys_are_normalised_and_keep_their_lines(read, encoding, end):
    file = read(SWEEP.replace("\n", end), encoding)
    assert file.values == {
        "steps": 10,
        "vary": {"noise_level": [0.1, 0.5]},
        "changes": [{"at_step": 5}, {"at_step": 7}],
    }
    lines = {"steps": 2, "noise_level": 4, "vary.noise_level.1": 4, "changes.1.at_step": 11}
    assert [file.where(key) for key in lines] == [f"run.toml, line {n}" for n in lines.values()]
    assert file.where("seed") == "run.toml"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,9 # damping", 0.9),
        ("0,125", 0.125),
        ("1.000", 1.0),
        ("[1,2, 3]", [1, 2, 3]),
        ("\xa0\u2212.5", -0.5),
        ("True", True),
        ("“random”", "random"),
        ("‘it # is’", "it # is"),
        ("random", "random"),
        ("my links.csv", "my links.csv"),
        ("[random, „best“, FALSE]", ["random", "best", False]),
        ("[1,2,3]", [1, 2, 3]),
        ("{At-Step = 1}", {"at_step": 1}),
        (r'"C:\Users\ann\links.csv"', r"C:\Users\ann\links.csv"),
        (r'"data\new.csv"', r"data\new.csv"),
        (r'"C:\\data\\new.csv"', r"C:\data\new.csv"),
        (r"C:\data\new.csv", r"C:\data\new.csv"),
        (r'"caf\u00e9.csv"', "café.csv"),
        ('"""a\nb = 0,5"""', "a\nb = 0,5"),
    ],
)
def test_values_as_people_type_them(read, text, value):
    assert read(f"key = {text}").values == {"key": value}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("steps = 1,000", "Write 1000 or 1.0"),
        ("SEED = 2", "seed is already given in line 1"),
        ("[seed]", "already given"),
        ("[[seed]]", "already given"),
        ("x = {a-b = 1, a_b = 2}", "a_b is given twice"),
        ("steps: 10", "neither key = value"),
        ("steps =", "no value"),
        ("= 3", "no key"),
        ('name = "open', "cannot be read"),
        ("noise = [1, 2\nsteps = 3", "cannot be read"),
        ("noise = " + "[" * 2000 + "]" * 2000, "cannot be read"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=f"run.toml, line 2: .*{message}"):
        read("seed = 1\n" + text)


def test_a_list_that_may_have_decimal_commas_gets_a_note(read):
    assert "line 1: in a list, '0,1' is two numbers" in read("noise = [0,1, 0,5]").notes[0]


def test_odd_bytes_in_comments_do_no_harm(read):
    odd = "Мария".encode("cp1251").decode("latin-1") + "\x01\x81"
    name = "Zoë #1".encode().decode("latin-1")
    file = read(f'# {odd}\nname = "{name}"  # {odd}\n', "latin-1")
    assert (file.values, file.notes) == ({"name": "Zoë #1"}, ())
    with pytest.raises(ValueError, match="line 1"):
        read('name = "#\x01"')


def test_the_size_is_limited(read):
    with pytest.raises(ValueError, match="limit of 1 MB"):
        read("#" * 1_000_001)


KEYS = st.sampled_from(["a", "b", "noise_level"])
SCALARS = st.one_of(
    st.integers(),
    st.floats(allow_nan=False),
    st.booleans(),
    st.text("a\\\"'#=,[“” ë0.", max_size=8),
)
FLAT = st.dictionaries(KEYS, SCALARS | st.lists(SCALARS, max_size=3))


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.dictionaries(KEYS, SCALARS | FLAT | st.lists(FLAT, max_size=3)))
def test_proper_toml_keeps_its_meaning(read, values):
    assert read(tomli_w.dumps(values)).values == values


def test_importing_it_leaves_the_heavy_libraries_out():
    code = "import sys, tastemates.formats.toml.files; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
