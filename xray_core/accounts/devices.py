"""The devices that an account can seem to use."""

from __future__ import annotations

from dataclasses import dataclass

from xray_core.version import __version__

SIGNATURE = f"XRay/{__version__} (transparency audit)"
CHROME_OVER_HTTP = "156.0.0.0"  # a browser gives its own version

_CHROME = "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/{major}.0.0.0"
_SAFARI = "AppleWebKit/605.1.15 (KHTML, like Gecko) Version/26.0"


@dataclass(frozen=True)
class Device:
    agent: str
    platform: str  # navigator.platform
    screen: tuple[int, int]
    pixel_ratio: float = 1
    handheld: bool = False
    system: tuple[str, str] | None = None  # name and version in client hints, of which Safari sends none
    model: str = ""

    @property
    def is_safari(self) -> bool:
        return self.system is None

    def user_agent(self, chrome: str) -> str:
        """Every device is signed alike, so none hides the automation and none is favoured for it."""
        return f"Mozilla/5.0 {self.agent.format(major=chrome.partition('.')[0])} {SIGNATURE}"

    def headers(self) -> dict[str, str]:
        """What its browser sends unasked."""
        headers = {"User-Agent": self.user_agent(CHROME_OVER_HTTP)}
        if self.system:
            named = brands(CHROME_OVER_HTTP.partition(".")[0])
            headers["Sec-CH-UA"] = ", ".join('"{brand}";v="{version}"'.format(**each) for each in named)
            headers["Sec-CH-UA-Mobile"] = f"?{self.handheld:d}"
            headers["Sec-CH-UA-Platform"] = f'"{self.system[0]}"'
        return headers


def brands(version: str) -> list[dict[str, str]]:
    return [{"brand": brand, "version": version} for brand in ("Chromium", "Google Chrome")]


_WINDOWS = Device(
    f"(Windows NT 10.0; Win64; x64) {_CHROME} Safari/537.36",
    "Win32",
    (1920, 1080),
    system=("Windows", "19.0.0"),
)
DEVICES = {
    "desktop": _WINDOWS,
    "windows": _WINDOWS,
    "mac": Device(
        f"(Macintosh; Intel Mac OS X 10_15_7) {_CHROME} Safari/537.36",
        "MacIntel",
        (1728, 1117),
        2,
        system=("macOS", "15.6.0"),
    ),
    "linux": Device(
        f"(X11; Linux x86_64) {_CHROME} Safari/537.36", "Linux x86_64", (1920, 1080), system=("Linux", "")
    ),
    "iphone": Device(
        f"(iPhone; CPU iPhone OS 18_6 like Mac OS X) {_SAFARI} Mobile/15E148 Safari/604.1",
        "iPhone",
        (393, 852),
        3,
        handheld=True,
    ),
    # An iPad asks for desktop pages, so only its screen and touch tell it from a Mac.
    "ipad": Device(
        f"(Macintosh; Intel Mac OS X 10_15_7) {_SAFARI} Safari/605.1.15",
        "MacIntel",
        (820, 1180),
        2,
        handheld=True,
    ),
    "android": Device(
        f"(Linux; Android 10; K) {_CHROME} Mobile Safari/537.36",
        "Linux armv81",
        (412, 915),
        2.625,
        handheld=True,
        system=("Android", "15.0.0"),
        model="Pixel 8",
    ),
}
