"""XRay finds which personal input made a web service show which output.

The names below, and those of `xray_core.testing`, are the public API. All else is internal.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from xray_core.version import __version__ as __version__

if TYPE_CHECKING:
    from xray_core.accounts.account import Account
    from xray_core.accounts.consent.banners import consent_banners
    from xray_core.accounts.consent.standing import consent_doubt
    from xray_core.api.analyses import Analysis, analyze, read_study
    from xray_core.api.audits import plan, run
    from xray_core.api.services import SandboxRun, load_inputs, load_service, run_sandbox
    from xray_core.api.stories import Comparison, compare, publish, verify
    from xray_core.api.study_writer import StudyWriter, new_study, write_study
    from xray_core.errors import AccountPaused, ArrivalUnknown, InputFailed, TryAgain, XRayError
    from xray_core.files.text import read_text
    from xray_core.model import Item, Option, Output, Page, Part, Reading, Service, Subject, anchor
    from xray_core.plugins.directions import Cards, Directions
    from xray_core.plugins.hookspecs import hookimpl
    from xray_core.plugins.plugin import Plugin
    from xray_core.price_markup import read_price
    from xray_core.prices import Price, parse_price
    from xray_core.publishing.publish import Publication
    from xray_core.publishing.verify import Verdict
    from xray_core.sandbox.site import Link, Request, Response, SandboxSite
    from xray_core.sandbox.visitor import Visitor
    from xray_core.steps import Factor, Steps, read_factors

__all__ = [
    "Account",
    "AccountPaused",
    "Analysis",
    "ArrivalUnknown",
    "Cards",
    "Comparison",
    "Directions",
    "Factor",
    "InputFailed",
    "Item",
    "Link",
    "Option",
    "Output",
    "Page",
    "Part",
    "Plugin",
    "Price",
    "Publication",
    "Reading",
    "Request",
    "Response",
    "SandboxRun",
    "SandboxSite",
    "Service",
    "Steps",
    "StudyWriter",
    "Subject",
    "TryAgain",
    "Verdict",
    "Visitor",
    "XRayError",
    "analyze",
    "anchor",
    "compare",
    "consent_banners",
    "consent_doubt",
    "hookimpl",
    "load_inputs",
    "load_service",
    "new_study",
    "parse_price",
    "plan",
    "publish",
    "read_factors",
    "read_price",
    "read_study",
    "read_text",
    "run",
    "run_sandbox",
    "verify",
    "write_study",
]

# Imported on first use, so that `xray --help` does not wait for pandas.
_HOMES = {
    "api.analyses": ("Analysis", "analyze", "read_study"),
    "api.audits": ("plan", "run"),
    "api.services": ("SandboxRun", "load_inputs", "load_service", "run_sandbox"),
    "api.stories": ("Comparison", "compare", "publish", "verify"),
    "publishing.publish": ("Publication",),
    "publishing.verify": ("Verdict",),
    "api.study_writer": ("StudyWriter", "new_study", "write_study"),
    "plugins.directions": ("Cards", "Directions"),
    "errors": ("AccountPaused", "ArrivalUnknown", "InputFailed", "TryAgain", "XRayError"),
    "files.text": ("read_text",),
    "plugins.hookspecs": ("hookimpl",),
    "model": ("Item", "Option", "Output", "Page", "Part", "Reading", "Service", "Subject", "anchor"),
    "plugins.plugin": ("Plugin",),
    "price_markup": ("read_price",),
    "prices": ("Price", "parse_price"),
    "steps": ("Factor", "Steps", "read_factors"),
    "sandbox.site": ("Link", "Request", "Response", "SandboxSite"),
    "sandbox.visitor": ("Visitor",),
    "accounts.account": ("Account",),
    "accounts.consent.banners": ("consent_banners",),
    "accounts.consent.standing": ("consent_doubt",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
