"""Tell a text file's encoding."""

from __future__ import annotations

import codecs
import re
from dataclasses import replace
from typing import TYPE_CHECKING

from tastemates.errors import InputError
from tastemates.formats.messages import place, shown

if TYPE_CHECKING:
    from tastemates.formats.text import InputFile

SAVE_AS_UTF8 = 'Save it as UTF-8 (in Excel, "CSV UTF-8").'

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_ODD = re.compile(f"{_BINARY.pattern[:-1]}\ufffd]")
# Runs of accents are another alphabet, symbols within words are Central European letters, and
# every Japanese katakana begins with ƒ.
_NOT_WESTERN = re.compile(
    r"[\xc0-\xff]{4}|[\x80-\uffff]{6}|[a-z]{2}[³¹¿¾]|[£¥¯³¹¼¾][a-z]{2}|ƒ[^\s\d]ƒ"
)


def with_encoding(
    file: InputFile, start: bytes, is_plain_utf8: bool, before_comment: re.Pattern[str]
) -> InputFile:
    """The file with the encoding in which it is to be read. `start` are its first bytes."""
    marked = _marked_encoding(start)
    file = replace(file, encoding=marked or "utf-8")
    if is_plain_utf8 or _is_sound_outside_comments(file, before_comment):
        return replace(file, errors="replace")
    if _decodes(file):
        return file
    declared = _XML_ENCODING.match(start)
    if declared and _decodes(as_declared := replace(file, encoding=declared[1].decode())):
        return as_declared
    western = replace(file, encoding="cp1252")
    if not marked and _find(western, _BINARY):
        raise InputError(f"{file.name}: this is binary data, not text. Export it as text.")
    line, text = _find(file, re.compile("\ufffd")) or (None, "")
    where = place(file.name, line)
    if marked:
        raise InputError(f"{where}: {shown(text)} is not valid {marked.upper()}. {SAVE_AS_UTF8}")
    if not _decodes(western) or _find(western, _NOT_WESTERN):
        raise InputError(
            f"{where}: the file is not UTF-8, and its code page cannot be told. {SAVE_AS_UTF8}"
        )
    if _find(file, re.compile(r"[\xa0-\u017f]")):
        raise InputError(f"{where}: the file mixes UTF-8 with a code page. {SAVE_AS_UTF8}")
    line, text = _find(western, re.compile(r"[^\x00-\x7f]")) or (None, "")
    note = (
        f"{place(file.name, line)}: not UTF-8, so read as Western European (Windows-1252): "
        f"{shown(text)}. If that looks wrong, save the file as UTF-8."
    )
    return replace(western, notes=(*file.notes, note))


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of its Latin letters and digits is zero.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 6 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decodes(file: InputFile) -> bool:
    try:
        for chunk in file.chunks():
            if _BINARY.search(chunk):
                line, _ = _find(file, _BINARY) or (None, "")
                raise InputError(
                    f"{place(file.name, line)}: this is binary data or has a control character. "
                    "Remove it, or export the data as plain text."
                )
    except (UnicodeError, LookupError):
        return False
    return True


def _find(file: InputFile, pattern: re.Pattern[str]) -> tuple[int, str] | None:
    """The number and text of the first line with a match; bad bytes read as U+FFFD."""
    line = 1
    for chunk in file.chunks(errors="replace"):
        if match := pattern.search(chunk):
            start = chunk.rfind("\n", 0, match.start()) + 1
            return line + chunk.count("\n", 0, start), chunk[start:].partition("\n")[0].strip()
        line += chunk.count("\n")
    return None


def _is_sound_outside_comments(file: InputFile, before_comment: re.Pattern[str]) -> bool:
    unfinished = ""
    for chunk in file.chunks(errors="replace"):
        text = unfinished + chunk
        for line in text.split("\n") if _ODD.search(text) else ():
            if (odd := _ODD.search(line)) and not before_comment.match(line, 0, odd.start()):
                return False
        unfinished = text.rpartition("\n")[2][:1000]
    return True
