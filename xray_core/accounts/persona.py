"""Who the visitor seems to be: the factors that a study can vary, and one account's levels of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

from xray_core.accounts import places
from xray_core.accounts.devices import DEVICES, Device
from xray_core.accounts.proxies import DIRECT, proxies_named
from xray_core.errors import XRayError
from xray_core.model import Service

NONE = "none"
_NEED_A_BROWSER = ("timezone", "location", "cookies")


@dataclass(frozen=True)
class Persona:
    """What is empty stays as the browser or httpx has it."""

    device: Device | None = None
    languages: Sequence[str] = ()  # the best first
    timezone: str = ""
    location: str = ""
    referrer: str = ""
    cookies: str = ""
    proxy: str = ""

    @classmethod
    def of(cls, levels: Mapping[str, str], service: Service | None = None) -> Persona:
        """The service's own factors are left out, since steps set those."""
        own = _own_factors(service)
        level = {name: _reader(name)(value) for name, value in levels.items() if name not in own}
        language, referrer = level.get("language", ""), level.get("referrer", NONE)
        proxy = level.get("proxy", NONE)
        return cls(
            device=DEVICES.get(level.get("device", "")),
            languages=tuple(dict.fromkeys([language, language.partition("-")[0]])) if language else (),
            timezone=level.get("timezone", ""),
            location=level.get("location", ""),
            referrer="" if referrer == NONE else _as_header(referrer),
            cookies=level.get("cookies", ""),
            proxy="" if proxy in DIRECT else proxy,
        )

    @property
    def blocks_third_party_cookies(self) -> bool:
        return self.cookies == "blocked" if self.cookies else bool(self.device and self.device.is_safari)

    def headers(self) -> dict[str, str]:
        """For every request over plain HTTP."""
        headers = self.device.headers() if self.device else {}
        if self.languages:
            best, *others = self.languages
            headers["Accept-Language"] = ",".join([best, *(f"{other};q=0.9" for other in others)])
        return headers


def check_factor(
    name: str, levels: Sequence[str], *, browser: bool, live: bool, service: Service | None = None
) -> list[str]:
    """The levels as a study stores them, in the order given."""
    own = _own_factors(service)
    read = _own_level if name in own else _reader(name, own)
    if name in _NEED_A_BROWSER and not browser:
        raise XRayError(f"Only a browser can vary {name}. Add --browser.")
    stored = [read(level.strip()) for level in levels]
    if len(stored) < 2:
        raise XRayError(f"--vary {name} needs two levels or more to compare, as in --vary {name}=A,B.")
    meanings: dict[object, str] = {}
    for level in stored:
        meaning = places.coordinates(level) if name == "location" and level != NONE else None
        key = level.casefold() if name in own else meaning or Persona.of({name: level})
        if key in meanings:
            raise XRayError(f"In --vary {name}, {meanings[key]} and {level} are the same. Leave one out.")
        meanings[key] = level
    if name == "proxy":
        if not live:
            raise XRayError("A proxy cannot reach a sandbox on this machine. Vary it in a --live audit.")
        for level in stored:
            if level not in DIRECT:
                proxies_named(level)
    return stored


def caveats(factors: Mapping[str, Sequence[str]]) -> list[str]:
    """The conditions to state with the result. Ask while the proxies' secrets are at hand, and keep them."""
    stated = [_CAVEATS[name] for name in factors if name in _CAVEATS]
    stated += [
        f"The {name} was set through the site's own pages, and checked before each visit. A site may also go "
        "by other signs, such as the network address, which did not change with it."
        for name in factors
        if name not in _READERS
    ]
    stated += _safari_caveats(factors)
    if "proxy" not in factors and (local := [name for name in ("timezone", "location") if name in factors]):
        stated.append(
            f"The network address did not change with the {' or '.join(local)}. "
            "Most sites place a visitor by that address, and such targeting was not tested."
        )
    return stated + [_proxy_caveat(level) for level in factors.get("proxy", ())]


_CAVEATS = {
    "device": "Devices were imitated, by their headers and, in a browser, their screen. "
    "A site that looks closer can tell, and may treat real devices otherwise.",
    "language": "The language was the one that the visitor asked for. A site may go by an account's "
    "own setting instead.",
    "location": "The location was given only to pages that asked the browser for it.",
    "referrer": "The referrer was sent with every page that was opened. The referring site was not visited, "
    "so its cookies and the tags that it adds to links were not tested.",
    "cookies": "Blocking third-party cookies leaves other ways of tracking open, such as the network "
    "address, which accounts share.",
}


def _safari_caveats(factors: Mapping[str, Sequence[str]]) -> list[str]:
    if not (levels := [level for level in factors.get("device", ()) if DEVICES[level].is_safari]):
        return []
    stated = [
        f"Safari itself was not used for {' and '.join(levels)}, so its way of drawing pages, its limits "
        "on how long a site may store things, and its hiding of the network address were not tested."
    ]
    if "cookies" not in factors:
        stated.append(
            "Like Safari, those accounts blocked third-party cookies in a browser, while other devices "
            "allowed them. A difference may be due to that, and not to the device."
        )
    if "ipad" in levels:
        stated.append(
            "Like a real iPad, ipad named itself as a Mac. Only a page's scripts could tell them apart."
        )
    return stated


def _proxy_caveat(level: str) -> str:
    count = 1
    if level not in DIRECT:
        with suppress(XRayError):
            count = len(proxies_named(level))
    if count > 1:
        return (
            f"The accounts with proxy={level} shared at most {count} proxies. "
            "A difference may be due to those addresses, and not to where they are."
        )
    route = "this machine's own connection" if level in DIRECT else "a single proxy"
    return (
        f"All accounts with proxy={level} used {route}, so that level is confounded with that one address: "
        "a difference may be due to the address, and not to where it is."
    )


def _one_of(name: str, choices: Sequence[str]) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text.lower() not in choices:
            raise XRayError(f"{text!r} is not a level of {name}. Choose from: {', '.join(choices)}.")
        return text.lower()

    return read


def _language(text: str) -> str:
    from babel import Locale

    found = re.fullmatch(
        r"([a-z]{2,3})(?:-([a-z]{4}))?(?:-([a-z]{2}|[0-9]{3}))?", text.lower().replace("_", "-")
    )
    language, script, region = found.groups("") if found else ("", "", "")
    known = Locale("en")
    if language not in known.languages or (region and region.upper() not in known.territories):
        raise XRayError(f"{text!r} is not a language's code. Give one like de, en-GB or pt-BR.")
    return "-".join(filter(None, (language, script.title(), region.upper())))


def _location(text: str) -> str:
    if text.lower() == NONE:
        return NONE
    places.coordinates(text)
    return text


def _referrer(text: str) -> str:
    if text.lower() == NONE:
        return NONE
    address = text if "://" in text else f"https://{text}"
    with suppress(ValueError):
        parts = urlsplit(address)
        if "@" in parts.netloc:
            raise XRayError("A referrer is stored and sent, so it cannot hold a login. Take that out.")
        named = re.fullmatch(r"[\w.:-]+", parts.hostname or "") and ("://" in text or "." in parts.netloc)
        plain = address.isprintable() and " " not in address and len(_as_header(address)) <= 2000
        if parts.scheme in ("http", "https") and named and plain and parts.port != 0:
            return address
    raise XRayError(f"{text[:80]!r} is not a referrer. Give none, or an address like https://example.com/.")


def _as_header(address: str) -> str:
    parts = urlsplit(address)
    sent = parts._replace(netloc=parts.netloc.encode("idna").decode(), path=parts.path or "/", fragment="")
    return quote(sent.geturl(), safe="%/:?&=+,;@!$'()*[]")


def _proxy(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,39}", text):  # it may be a secret, so it is not repeated
        raise XRayError(
            "A level of proxy is none, or a short name of letters and digits, never an address. "
            "For --vary proxy=none,berlin, put the address in the environment variable XRAY_PROXY_BERLIN."
        )
    return text.lower()


_READERS: dict[str, Callable[[str], str]] = {
    "device": _one_of("device", list(DEVICES)),
    "language": _language,
    "timezone": places.time_zone,
    "location": _location,
    "referrer": _referrer,
    "cookies": _one_of("cookies", ["allowed", "blocked"]),
    "proxy": _proxy,
}


def _own_factors(service: Service | None) -> list[str]:
    names = [factor.name for factor in service.factors] if service else []
    for name in _READERS.keys() & names:
        raise XRayError(f"XRay has a factor {name} of its own. Call factors.{name} otherwise: site_{name}.")
    return names


def _own_level(text: str) -> str:
    if not (0 < len(text) <= 100 and text.isprintable()):
        raise XRayError(f"{text[:100]!r} is no level. Give from 1 to 100 characters of plain text.")
    return " ".join(text.split())


def _reader(name: str, own: Sequence[str] = ()) -> Callable[[str], str]:
    if name not in _READERS:
        raise XRayError(
            f"XRay cannot vary {name!r}. Choose from: {', '.join([*_READERS, *own])}. "
            "docs/vary.md says how to declare a factor of your own."
        )
    return _READERS[name]
