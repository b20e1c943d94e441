"""Time zones and places, from the tz database."""

from __future__ import annotations

import re
from functools import cache
from importlib.resources import files

from xray_core.errors import XRayError

_DEGREES = r"([-+]?\d{1,3}(?:\.\d+)?)"


def time_zone(text: str) -> str:
    zones = files("tzdata").joinpath("zones").read_text(encoding="utf-8").split()
    for zone in zones:
        if zone.lower() == text.lower().replace(" ", "_") and zone != "Factory":
            return zone
    raise XRayError(f"{text!r} is not a time zone. Name one like Europe/Berlin, America/New_York or UTC.")


def coordinates(text: str) -> tuple[float, float]:
    """The latitude and longitude of `52.52/13.40`, or of a city that a time zone is named after."""
    if found := re.fullmatch(rf"{_DEGREES}\s*[/:;, ]\s*{_DEGREES}", text):
        latitude, longitude = map(float, found.groups())
        if abs(latitude) <= 90 and abs(longitude) <= 180:
            return latitude, longitude
    elif city := _cities().get(text.lower().replace(" ", "_")):
        return city
    raise XRayError(
        f"{text!r} is not a location. Give latitude/longitude, like 52.52/13.40, "
        "or a city that a time zone is named after, like Berlin, or none."
    )


@cache
def _cities() -> dict[str, tuple[float, float]]:
    table = files("tzdata").joinpath("zoneinfo/zone.tab").read_text(encoding="utf-8")
    rows = re.findall(r"^\w\w\t([-+]\d\d)(\d\d)\d*([-+]\d{3})(\d\d)\d*\t\S*/(\S+)", table, re.MULTILINE)
    return {row[4].lower(): (_angle(*row[:2]), _angle(*row[2:4])) for row in rows}


def _angle(degrees: str, minutes: str) -> float:
    return round(int(degrees) + int(degrees[0] + minutes) / 60, 3)
