"""Which requests the server answers. There is no login, so other web sites must be kept out."""

import ipaddress
import re
from collections.abc import Iterable

from tastemates.errors import InputError

_HOST = re.compile(r"(\[[0-9a-f:.]+\]|[a-z0-9_][a-z0-9_.-]*)(?::([0-9]{1,5}))?")
_ROOT = re.compile(r"(/[^/?#\s]+)*")


class Guard:
    """The names under which the page may be opened.

    Args:
        address: The IP address that the server listens on.
        allowed: Further host names, each with or without a port.
    """

    def __init__(self, address: str, allowed: Iterable[str] = ()) -> None:
        self._is_private = _is_loopback(address)
        self._allowed = {checked_host(name) for name in allowed}

    def admits_host(self, host: str) -> bool:
        """On loopback, a foreign name means that a site has pointed its own name at us."""
        if not (match := _HOST.fullmatch(host.lower())):
            return False
        return not self._is_private or _is_loopback(match[1]) or self._is_allowed(host)

    def admits_origin(self, origin: str | None, host: str) -> bool:
        """Whether a websocket comes from our own page. Only programs send no origin."""
        if origin is None:
            return True
        scheme, _, name = origin.lower().partition("://")
        return scheme in ("http", "https") and (name == host.lower() or self._is_allowed(name))

    def _is_allowed(self, host: str) -> bool:
        match = _HOST.fullmatch(host.lower())
        return bool(match and self._allowed & {match[0], match[1]})


def checked_host(name: str) -> str:
    """The value of --allow-host."""
    if not _HOST.fullmatch(host := name.strip().lower()):
        raise InputError(
            f"--allow-host takes a name such as hub.example.org or my-pc:8888, not {name!r:.80}."
        )
    return host


def checked_root(path: str) -> str:
    """The value of --root-path, with a slash before it and none after.

    >>> checked_root("user/ann/proxy/8765/"), checked_root("/")
    ('/user/ann/proxy/8765', '')
    """
    root = f"/{path.strip().strip('/')}".rstrip("/")
    if not _ROOT.fullmatch(root):
        raise InputError(f"--root-path takes a path such as /class/tastemates, not {path!r:.80}.")
    return root


def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name.strip("[]")).is_loopback
    except ValueError:
        return name == "localhost"
