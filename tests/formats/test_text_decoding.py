import codecs
import gzip
import io
import zipfile

import pytest

from tastemates.formats import text
from tastemates.formats.text import open_input

TEXT = "name,noise\nZoë,1\nJosé,2\n"


@pytest.fixture
def opened(tmp_path):
    def open_bytes(data, limit=10_000, max_bytes=None):
        path = tmp_path / "file.csv"
        path.write_bytes(data)
        return open_input(path, limit, max_bytes)

    return open_bytes


def zipped(name, data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_text(opened, encoding, pack):
    file = opened(pack(TEXT.encode(encoding)))
    assert "".join(file.chunks()) == TEXT
    assert bool(file.notes) == (encoding == "cp1252")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_line_end_counts_once(opened, monkeypatch, end):
    monkeypatch.setattr(text, "CHUNK", 11)  # ends inside the first line end
    file = opened(TEXT.replace("\n", end).encode())
    assert "".join(file.chunks()) == TEXT
    assert [number for number, line in file.lines() if line.strip()] == [1, 2, 3]


def test_an_assumed_code_page_is_shown_with_its_line(opened):
    (note,) = opened(TEXT.encode("cp1252")).notes
    assert "line 2" in note and "Windows-1252" in note and "Zoë" in note


def test_odd_bytes_in_a_comment_do_no_harm(opened, monkeypatch):
    monkeypatch.setattr(text, "CHUNK", 5)
    file = opened("# by Мария".encode("cp1251") + b"\x01\n" + TEXT.encode())
    assert ("".join(file.chunks()).partition("\n")[2], file.notes) == (TEXT, ())


def test_xml_may_declare_its_code_page(opened):
    xml = '<?xml version="1.0" encoding="windows-1251"?><a>Мария</a>'
    assert opened(xml.encode("cp1251")).head() == xml


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("name\nМария\n".encode("cp1251"), "line 2: .*code page cannot be told"),
        ("name\nŁukasz\n".encode("cp1250"), "line 2: .*code page cannot be told"),
        ("name\nMichał\n".encode("cp1250"), "line 2: .*code page cannot be told"),
        ("name\nアイセカ\n".encode("cp932"), "line 2: .*code page cannot be told"),
        ("Zoë\n".encode() + "José\n".encode("cp1252"), "line 2: .*mixes"),
        (codecs.BOM_UTF8 + b"a\n\xff\n", "line 2: .*not valid"),
        (bytes(range(256)), "binary"),
        (b"name\nann\x00\n", "line 2: .*control character"),
        (gzip.compress(TEXT.encode())[:-9], "damaged or cut short"),
        (b"PK\x03\x04 and no more", "damaged"),
        (zipped("links.csv", "a,b"), "no xlsx workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or password-protected"),
        (b"a" * 10_001, "limit of 10,000 bytes"),
        (gzip.compress(b"a" * 6000) * 2, "once unpacked"),
        (zipped("xl/workbook.xml", "a" * 10_001), "once unpacked"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_cause(opened, data, cause):
    with pytest.raises(ValueError, match=f"file.csv.*{cause}"):
        opened(data)


def test_max_bytes_lowers_the_limit_and_never_raises_it(opened):
    with pytest.raises(ValueError, match="limit of 5 bytes"):
        opened(b"123456", max_bytes=5)
    with pytest.raises(ValueError, match="limit of 5 bytes"):
        opened(b"123456", limit=5, max_bytes=100)


@pytest.mark.parametrize(("name", "cause"), [("gone.csv", "no such file"), (".", "a folder")])
def test_paths_that_are_no_files(tmp_path, name, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        open_input(tmp_path / name, 100)
    assert str(refusal.value).count(str(tmp_path)) == 1


@pytest.mark.parametrize(
    ("limit", "data", "cause"),
    [("MAX_LINE_LENGTH", b"a\n" + b"b" * 50, "line 2"), ("MAX_LINES", b"\n" * 50, "20 lines")],
)
def test_lines_are_limited(opened, monkeypatch, limit, data, cause):
    monkeypatch.setattr(text, limit, 20)
    with pytest.raises(ValueError, match=cause):
        list(opened(data).lines())
