"""A message and its binary buffers as one string of bytes; web/link/packets.js is the other end.

Four bytes give the length of a JSON text, `[message, sizes of the buffers]`. The buffers follow.
"""

import json
import struct
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

Message = dict[str, Any]


def with_buffers(message: Message, attached: Mapping[str, Any]) -> tuple[Message, list[bytes]]:
    """The message with the names and types of what is attached, and that as bytes."""
    listed, buffers = [], []
    for name, content in attached.items():
        kind = "bytes"
        if isinstance(content, np.ndarray):
            kind = "float32" if content.dtype.kind == "f" else "int32"
            content = content.astype(kind).tobytes()
        listed.append([name, kind])
        buffers.append(content)
    return message | {"buffers": listed}, buffers


def pack(message: Message, buffers: Sequence[bytes] = ()) -> bytes:
    """One packet."""
    head = json.dumps([message, [len(each) for each in buffers]], allow_nan=False).encode()
    return b"".join([struct.pack("<I", len(head)), head, *buffers])


def unpack(packet: bytes) -> tuple[Message, list[bytes]]:
    """The message and buffers of a packet. Anything else raises a ValueError.

    >>> unpack(pack({"action": "upload"}, [b"ab", b"c"]))
    ({'action': 'upload'}, [b'ab', b'c'])
    """
    try:
        start = 4 + struct.unpack_from("<I", packet)[0]
        message, sizes = json.loads(packet[4:start])
        if not isinstance(message, dict) or min(sizes, default=0) < 0:
            raise TypeError
        return message, [packet[start : (start := start + size)] for size in sizes]
    except (struct.error, TypeError, RecursionError) as error:
        raise ValueError("This is no packet.") from error
