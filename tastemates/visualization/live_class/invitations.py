"""The addresses at which phones may reach the class, and their QR codes."""

import ipaddress
import socket
from urllib.parse import urlsplit

import psutil
import segno

# Adapters of containers, virtual machines and tunnels, which no phone is on.
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "tun", "utun", "tap", "wg", "bridge")


def join_addresses(site: str, host: str, code: str) -> list[str]:
    """The students' addresses, the likeliest first.

    Args:
        site: The site's address as the teacher has it, ending in a slash.
        host: The address that the server listens on.

    >>> join_addresses("https://hub.example.org/class/", "127.0.0.1", "ABC")
    ['https://hub.example.org/class/join/ABC']
    """
    sites, parts = [site], urlsplit(site)
    if is_local(site) and host in ("0.0.0.0", "::"):
        port = f":{parts.port}" if parts.port else ""
        names = _own_addresses(socket.AF_INET6 if host == "::" else socket.AF_INET)
        sites = [parts._replace(netloc=name + port).geturl() for name in names] or sites
    return [f"{each}join/{code}" for each in sites]


def is_local(url: str) -> bool:
    """Whether an address leads here only from this very machine."""
    name = urlsplit(url).hostname or ""
    try:
        return (address := ipaddress.ip_address(name)).is_loopback or address.is_unspecified
    except ValueError:
        return name == "localhost"


def qr_code(url: str) -> str:
    """A picture of the address, as a data URL."""
    return segno.make_qr(url, error="m").svg_data_uri(light="#fff", omitsize=True)


def _own_addresses(family: socket.AddressFamily) -> list[str]:
    """They are read from the adapters: nothing is sent to find them."""
    is_up = {name: adapter.isup for name, adapter in psutil.net_if_stats().items()}
    adapters = sorted(
        psutil.net_if_addrs().items(), key=lambda a: a[0].lower().startswith(_VIRTUAL)
    )
    addresses = (
        ipaddress.ip_address(each.address)
        for name, listed in adapters
        for each in listed
        if each.family == family and is_up.get(name, True)
    )
    return [
        f"[{address}]" if address.version == 6 else str(address)
        for address in addresses
        if not (address.is_loopback or address.is_link_local)
    ]
