"""One account's share of a step. A job runs in a thread or on another machine, and never writes the study."""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

from xray_core.accounts.account import Account
from xray_core.accounts.camera import outlined_screenshot, spare_further_tries, take_pictures
from xray_core.accounts.own_levels import set_own_levels
from xray_core.accounts.resources import Resources, Stopped
from xray_core.accounts.session import Session, tries_for
from xray_core.accounts.transport import GaveUp
from xray_core.errors import (
    OUT_OF_MEMORY,
    AccountPaused,
    ArrivalUnknown,
    InputFailed,
    TryAgain,
    XRayError,
    is_out_of_memory,
)
from xray_core.model import Item, Service
from xray_core.plugins.on_screen import without_screen
from xray_core.study.records import AccountRecord, Action, Collected

Hook = Literal["populate_input", "remove_input", "collect_outputs", "input_allowance", "set_levels"]


@dataclass(frozen=True)
class Job:
    hook: Hook
    account: AccountRecord
    items: Sequence[Item] = ()
    round: int = 0
    recent: int = 0  # for input_allowance
    pictured: frozenset[str] = frozenset()  # the keys of the pictures that the study has already
    left_out: frozenset[str] = frozenset()  # subjects whose pages failed before the audit
    portion: slice = field(default_factory=lambda: slice(None))  # of the service's list
    habits: Sequence[Item] = ()  # those that the account has by now
    study_habits: Sequence[Item] = ()
    spent: int = 0  # by the whole study so far
    cookie_salt: bytes = b""  # if given, the result has digests of the account's cookies
    outlined: bool = False
    """Give each collected page a `screenshot`: a PNG of the whole page, with its outputs outlined.

    It stays None over plain HTTP, and if the browser fails to take it. It may show the owner's details.
    """


def first_visit(service: Service, account: AccountRecord, held: Sequence[Item]) -> Job:
    """A visit outside any audit, by an account that was just given `held`."""
    habits = held if service.habits else ()
    return Job(
        "collect_outputs", account, held if service.contexts else (), habits=habits, study_habits=habits
    )


@dataclass(frozen=True)
class Failure:
    reason: str
    message: str
    reach: Literal["job", "account", "run"]  # what it puts an end to


@dataclass
class JobResult:
    job: Job
    actions: list[Action] = field(default_factory=list)
    settled: dict[str, str] = field(default_factory=dict)  # input: why it failed, or nothing
    unsure: set[str] = field(default_factory=set)  # those of `settled` that may have arrived all the same
    titles: dict[str, str] = field(default_factory=dict)
    pages: list[Collected] = field(default_factory=list)
    can_spare_pages: bool = False  # they stand alone, and some were read or are in another portion
    last_view: bytes | None = None  # of an outlined job that was stopped: a PNG of where it ended
    cookies: Mapping[str, str] | None = None  # digests, which no study keeps
    allowance: int | None = None
    spent: int = 0
    failure: Failure | None = None
    browser: Mapping[str, str] = field(default_factory=dict)  # its version and settings, if one started


def run_job(resources: Resources, job: Job) -> JobResult:
    session = Session(resources, job.account.name, job.account.fields, abs(job.round), job.account.levels)
    result = JobResult(
        job, session.actions, titles=session.titles, unsure=session.unsure, browser=session.browser_used
    )
    session.left_out, session.study_habits = job.left_out, job.study_habits
    resources.catch_up(job.spent)
    account = Account(session)
    try:
        with closing(session), _last_view_kept(session, result):
            if job.hook != "input_allowance" and _has_own_levels(session):
                _attempt(session, "set_levels", "", partial(set_own_levels, session))
            if job.hook == "collect_outputs":
                _attempt(session, job.hook, "", partial(_collect, session, account, result))
            elif job.hook == "input_allowance":
                _attempt(session, job.hook, "", partial(_ask_allowance, account, result))
            else:
                for item in job.items:
                    action = partial(getattr(account, job.hook), item)
                    result.settled[item.id] = _attempt(session, job.hook, item.id, action)
    except (Exception, Stopped) as error:
        failure = _failure(resources.plugin.name, error)
        result.failure = replace(failure, message=resources.scrub(failure.message))
    result.spent = session.spent
    spare_further_tries(session, (key for page in result.pages for key in page.pictures))
    return result


def _has_own_levels(session: Session) -> bool:
    return any(factor.name in session.levels for factor in session.resources.plugin.service.factors)


@contextmanager
def _last_view_kept(session: Session, result: JobResult) -> Iterator[None]:
    ended = False
    try:
        yield
        ended = not any(result.settled.values())
    finally:
        # A browser that has failed to load a page shows nothing of the site, and may be slow to say so.
        stuck = any(action.outcome in ("network", "browser") for action in result.actions)
        if result.job.outlined and not (ended or stuck) and (page := session.latest_page):
            result.last_view = outlined_screenshot(session, page)


def _attempt(session: Session, hook: Hook, target: str, action: Callable[[], None]) -> str:
    """Run a hook until it ends. Return why the input failed, if it did."""
    attempt = 0
    while True:
        session.restart_clock()
        session.resources.sleep(0)
        try:
            with session.watching_browser(), session.watching_proxy():
                action()
        except InputFailed as failure:
            unsure = isinstance(failure, ArrivalUnknown)
            session.unsure.update([target] * unsure)
            session.log(hook, target, "arrival_unknown" if unsure else "input_failed", str(failure))
            if not target:
                raise GaveUp(str(failure), reason="input_failed") from failure
            return session.resources.scrub(str(failure)) or "no reason was given"
        except TryAgain as fault:
            session.log(hook, target, fault.reason, str(fault))
            attempt += 1
            if attempt >= tries_for(fault):
                raise
            session.wait_out(fault, attempt - 1)
        except (Exception, Stopped) as error:
            ended = _failure(session.resources.plugin.name, error)
            session.log(hook, target, ended.reason, ended.message)
            raise
        else:
            session.log(hook, target, "ok")
            return ""


def _collect(session: Session, account: Account, result: JobResult) -> None:
    """Keep only the pages that the plugin yields: others, such as a sign-in page, may hold tokens."""
    result.pages.clear()
    allowed = {"", *(item.id for item in result.job.items)}
    pictured = set(result.job.pictured)
    for page in account.collect_outputs(
        result.job.items, portion=result.job.portion, habits=result.job.habits
    ):
        if page.context not in allowed:
            raise ValueError(f"collect_outputs opened {page.context!r}, which it was not asked to open")
        seen = time.time()
        is_reply = session.is_reply(page)
        # By now a feed has moved on from the items of its first page.
        pictures = {} if is_reply or without_screen(page)[1] else take_pictures(session, page, pictured)
        pictured.update(pictures)
        screenshot = outlined_screenshot(session, page) if result.job.outlined and not is_reply else None
        result.pages.append(Collected(*session.as_stored(page), seen, pictures, screenshot))
    if not result.pages and result.job.portion == slice(None):
        raise ValueError("collect_outputs yielded no page")
    if result.job.cookie_salt:
        with suppress(TryAgain):  # they give only a lead, which is not worth another visit
            result.cookies = session.cookie_digests(result.job.cookie_salt)
    some_read = any(each.reading.state == "ok" for each in result.pages)
    if session.resources.plugin.service.pages_stand_alone:
        result.can_spare_pages = some_read or result.job.portion != slice(None)


def _ask_allowance(account: Account, result: JobResult) -> None:
    result.allowance = account.input_allowance(result.job.recent)


def _failure(plugin: str, error: BaseException) -> Failure:
    if isinstance(error, Stopped):
        return Failure("interrupted", "The run was stopped.", "job")
    if isinstance(error, AccountPaused):
        return Failure(error.reason, str(error), "account")
    if isinstance(error, TryAgain):
        return Failure(error.reason, str(error), "job")
    if isinstance(error, XRayError):
        return Failure("refused", str(error), "run")
    if is_out_of_memory(error):
        return Failure("system", OUT_OF_MEMORY, "run")
    if isinstance(error, OSError) and error.strerror:
        place = f" at {error.filename}" if error.filename else ""
        return Failure("system", f"The system refused{place}: {error.strerror}. Mend that first.", "run")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    message = (
        f"The {plugin} plugin failed with {error!r} at {frame.filename}:{frame.lineno}. "
        "Report it to its author."
    )
    return Failure("plugin_error", message, "run")
