"""One quick pass over a file's bytes, so that what is past a limit is refused before parsing."""

import codecs

_NEWLINE, _QUOTE, _COMMA = b'\n",'


class Extent:
    """What the bytes so far come to.

    Attributes:
        rows: The lines that plainly start a row. It leaves out comments, empty lines and the lines
            within a quoted cell, and errs low.
        is_plain_utf8: Whether all is UTF-8 without control characters.
    """

    def __init__(self) -> None:
        self.size = self.lines = self.rows = 0
        self.is_plain_utf8 = True
        self._is_in_quotes = False
        self._decoder = codecs.getincrementaldecoder("utf-8")()

    def add(self, chunk: bytes) -> None:
        """Take in the next bytes. An empty chunk ends the file."""
        import numpy as np  # `--help` does without it

        data = np.frombuffer(chunk, np.uint8)
        ends = data == (_NEWLINE if b"\n" in chunk else ord("\r"))
        self.size += len(chunk)
        self.lines += int(np.count_nonzero(ends))
        starts = data > _COMMA  # letters and digits, but no space or comment mark
        if self._is_in_quotes or b'"' in chunk:
            quotes = data == _QUOTE
            starts |= quotes
            ends &= np.logical_xor.accumulate(quotes) == self._is_in_quotes
            self._is_in_quotes ^= bool(np.count_nonzero(quotes) % 2)
        self.rows += int(np.count_nonzero(ends[:-1] & starts[1:]))
        if self.is_plain_utf8:
            has_controls = ((data < ord("\t")) | ((data > ord("\r")) & (data < ord(" ")))).any()
            self.is_plain_utf8 = not has_controls and self._decodes(chunk)

    def _decodes(self, chunk: bytes) -> bool:
        try:
            self._decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            return False
        return True
