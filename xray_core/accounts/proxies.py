"""Proxies have names, which a study keeps, and addresses, which are secrets."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from urllib.parse import unquote, urlsplit

from xray_core.accounts.access import is_loopback
from xray_core.accounts.secrets import read_secret, variable
from xray_core.errors import XRayError

DIRECT = ("none", "direct")
_SCHEMES = {"http": "http", "socks5": "socks5", "socks5h": "socks5"}
_LONGEST_LOGIN = 255  # in bytes, which is all that SOCKS5 has room for


@dataclass(frozen=True)
class Proxy:
    name: str
    scheme: str
    host: str = field(repr=False)
    port: int = field(repr=False)
    user: str = field(repr=False)
    password: str = field(repr=False)

    @property
    def as_a_page_shows_it(self) -> str:
        """To be blanked in all that is stored. A host that is common text is blanked only with its port."""
        return self.host if "." in self.host and not is_loopback(self.host) else f"{self.host}:{self.port}"

    @property
    def remedy(self) -> str:
        return f"Check its address in {variable('proxy', self.name)} or the keyring."


def proxies_named(name: str) -> set[Proxy]:
    """The secret holds one address, or several with spaces or commas between them."""
    addresses = re.split(r"\s+|,(?=\w+://)", read_secret("proxy", name).strip())
    return {_read(name, address.rstrip(",")) for address in addresses}


def proxy_of(account: str, name: str) -> Proxy:
    """An account keeps its address, whatever the order of the list and whichever others leave it."""
    return max(
        proxies_named(name),
        key=lambda proxy: sha256(repr((account, proxy.host, proxy.port, proxy.user)).encode()).digest(),
    )


def _read(name: str, address: str) -> Proxy:
    with suppress(ValueError):  # its message would quote the address
        parts = urlsplit(address)
        login = unquote(parts.username or ""), unquote(parts.password or "")
        fits = all(len(part.encode()) <= _LONGEST_LOGIN for part in login)
        bare = parts.path in ("", "/") and not (parts.query or parts.fragment)
        if parts.scheme in _SCHEMES and parts.hostname and parts.port and fits and bare:
            host = parts.hostname.encode("idna").decode()
            return Proxy(name, _SCHEMES[parts.scheme], host, parts.port, *login)
    raise XRayError(
        f"The address of the proxy {name!r}, in {variable('proxy', name)} or the keyring, cannot be read. "
        "Write it as http://USER:PASSWORD@HOST:PORT or socks5://USER:PASSWORD@HOST:PORT. "
        "In a password, write / as %2F, ? as %3F, # as %23 and a space as %20."
    )
