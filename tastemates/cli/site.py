"""Where a command serves its pages: the flags, and listening until Ctrl-C."""

import threading
import webbrowser
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import rich_click as click

from tastemates.cli.options import Command, flag
from tastemates.model.settings.declaration import Declaration
from tastemates.visualization.dashboard.serving.guard import checked_host, checked_root

PORT = Declaration(
    "port", int, 8765, "", "Port to listen on; 0 takes a free one.", low=0, high=65535
)


def site_options(command: Command) -> Command:
    """The flags that `Site.take_from` reads."""
    options = [
        click.option(
            "--host", default="127.0.0.1", metavar="H",
            help="Address to listen on; 0.0.0.0 lets the whole network in. Default: 127.0.0.1.",
        ),
        flag(PORT),
        click.option("--no-open", is_flag=True, help="Do not open a browser."),
        click.option(
            "--root-path", default="", metavar="PATH",
            help="The path under which a proxy offers the page.",
        ),
        click.option(
            "--allow-host", multiple=True, metavar="NAME",
            help="A proxy's host name to answer to, beside this machine's own. May be repeated.",
        ),
    ]  # fmt: skip
    for option in reversed(options):
        command = option(command)
    return command


@dataclass(frozen=True)
class Site:
    """The checked values of `site_options`."""

    host: str
    port: int
    opens_browser: bool
    root: str
    allowed_hosts: tuple[str, ...]

    @classmethod
    def take_from(cls, flags: dict[str, Any]) -> Self:
        """Remove these flags from a command's, and check them."""
        port = flags.pop("port")
        return cls(
            flags.pop("host"),
            PORT.check(PORT.default if port is None else port),
            not flags.pop("no_open"),
            checked_root(flags.pop("root_path")),
            tuple(checked_host(name) for name in flags.pop("allow_host")),
        )

    def serve(
        self, make_app: Callable[[], Any], announce: Callable[[str], str], **options: Any
    ) -> None:
        """Serve an ASGI application behind the guard, until Ctrl-C.

        Args:
            make_app: Makes the application, once the port is ours.
            announce: Is given the site's address on this machine, and returns the one to open.
            **options: Further arguments of `serve`.
        """
        from tastemates.visualization.dashboard.serving.server import listen, serve

        with listen(self.host, self.port) as listener:
            name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
            name = f"[{name}]" if ":" in name else name

            def on_ready() -> None:
                url = announce(f"http://{name}:{listener.getsockname()[1]}{self.root}/")
                if self.opens_browser:
                    threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

            try:
                serve(listener, make_app(), on_ready, self.root, self.allowed_hosts, **options)
            except KeyboardInterrupt:
                click.echo("Stopped.")
