"""Give an account its levels of the service's own factors, and prove them before every job."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from xray_core.accounts.account import Account
from xray_core.accounts.following import follow, has_words, is_met
from xray_core.accounts.session import Session
from xray_core.errors import AccountPaused, InputFailed
from xray_core.model import Page
from xray_core.steps import Factor, Step, checking_steps, setting_steps

KIND, NOT_SET = "level", "level_not_set"  # in the log


def set_own_levels(session: Session) -> None:
    """A site may forget a level. An account that cannot show its own is paused, and so is never counted."""
    for factor in session.resources.plugin.service.factors:
        if (level := session.levels.get(factor.name)) is None:
            continue
        name = f"{factor.name}={level}"
        try:
            _set(session, factor, level)
        except InputFailed as failure:
            session.log(KIND, name, NOT_SET, str(failure))
            raise AccountPaused(f"{name} could not be set. {failure}", NOT_SET) from failure
        session.log(KIND, name, "ok")


def _set(session: Session, factor: Factor, level: str) -> None:
    steps = setting_steps(factor, level)
    # An account whose level is the site's default takes the steps too, or it would differ in more than that.
    taken = Account(session).folder / f"factor-{factor.name}"
    if taken.exists() and (check := checking_steps(steps)) != steps:
        with suppress(InputFailed):
            return _prove(session, factor, check)
    _prove(session, factor, steps)
    return taken.touch()


def _prove(session: Session, factor: Factor, steps: Sequence[Step]) -> None:
    browser = session.browser("") if session.resources.access.browser else None
    page, proof = follow(Account(session), browser, steps, Page("", "")), steps[-1]
    for other in session.resources.access.factors.get(factor.name, ()):
        rival = setting_steps(factor, other)[-1]
        implied = rival.target == proof.target and has_words(proof.text, rival.text)
        if not implied and is_met(rival, page):
            raise InputFailed(f"{proof} proves nothing, since that page would also pass for {other}.")
