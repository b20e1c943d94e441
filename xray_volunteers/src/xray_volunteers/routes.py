"""The server's routes. All run in the event loop's own thread, one at a time, as the databases need."""

from __future__ import annotations

import asyncio
import secrets
import sqlite3
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import Field, ValidationError
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from xray_core import XRayError
from xray_volunteers import limits
from xray_volunteers.campaign import Campaign, Refused
from xray_volunteers.findings import Findings
from xray_volunteers.inbox import hashed
from xray_volunteers.progress import progress
from xray_volunteers.shares import Message, Share

PAGES = Path(__file__).with_name("pages")
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",  # or the audited site would learn who is a volunteer
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_TOO_OFTEN = "That was too many requests in a short time. Please try again later."

Body = TypeVar("Body", bound=Message)


class Joining(Message):
    token: str = Field(pattern="^[0-9a-f]{32}$")
    agreed: Literal[True]
    invitation: str = ""
    answers: dict[str, str] = Field({})


class StepAnswer(Message):
    input: str
    state: Literal["done", "skipped"]


def application(campaign: Campaign, findings: Findings, stores: Sequence[str]) -> Starlette:
    api = _Api(campaign, findings, stores)
    routes = [
        Route("/campaign.json", api.terms),
        Route("/api/state", api.state),
        Route("/api/join", api.join, methods=["POST"]),
        Route("/api/me", api.own_data),
        Route("/api/me", api.withdraw, methods=["DELETE"]),
        Route("/api/step", api.step, methods=["PUT"]),
        Route("/api/shares/{day:int}/{ask:int}", api.share, methods=["PUT"]),
        Route("/api/report", api.report),
        Route("/api/progress", api.progress),
        Mount("/", StaticFiles(directory=PAGES, html=True)),
    ]
    # The extension calls as a page would, so it needs no permission for the server. No other site may call.
    extensions = Middleware(
        CORSMiddleware,
        allow_origin_regex="(chrome|moz)-extension://[a-z0-9-]+",
        allow_methods=["*"],
        allow_headers=["Authorization"],
    )
    handlers = dict.fromkeys((XRayError, sqlite3.Error, OSError), _refusal)
    return Starlette(routes=routes, middleware=[extensions], exception_handlers=handlers)


async def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, Refused):
        return JSONResponse({"error": str(error)}, error.status)
    print(f"Warning: a request failed ({error}). Check the disk's space.", file=sys.stderr)
    return JSONResponse({"error": "The study's server could not save that. Please try again later."}, 503)


class _Api:
    def __init__(self, campaign: Campaign, findings: Findings, stores: Sequence[str]) -> None:
        self._campaign, self._findings, self._stores = campaign, findings, list(stores)
        self._requests = limits.Allowance(limits.REQUESTS_A_MINUTE, 60)
        self._failures = limits.Allowance(limits.FAILURES_A_MINUTE, 60)
        self._joins = limits.Allowance(limits.JOINS_AN_HOUR, 3600)

    async def terms(self, request: Request) -> Response:
        return JSONResponse(self._campaign.terms.model_dump())

    async def state(self, request: Request) -> Response:
        return JSONResponse(self._campaign.state() | {"stores": self._stores})

    async def join(self, request: Request) -> Response:
        joining, campaign = await _body(request, Joining), self._campaign
        if not campaign.inbox.holder_of(joining.token):
            if not (campaign.terms.invited or self._joins.take(_address(request))):
                raise Refused(429, "Many people have just joined from your network. Please try in an hour.")
            try:
                campaign.join(joining.token, joining.invitation, joining.answers)
            except Refused as refusal:
                raise self._counted(request, refusal) from None
        return JSONResponse({})

    async def own_data(self, request: Request) -> Response:
        found = {"headline": self._findings.headline, "analysing": self._findings.is_under_way}
        return JSONResponse(self._campaign.own_data(self._volunteer(request)) | found)

    async def withdraw(self, request: Request) -> Response:
        name = self._volunteer(request)
        self._findings.discard()
        self._campaign.withdraw(name)
        return JSONResponse({})

    async def step(self, request: Request) -> Response:
        answer = await _body(request, StepAnswer)
        self._campaign.answer_step(self._volunteer(request), answer.input, answer.state)
        return JSONResponse({})

    async def share(self, request: Request) -> Response:
        # The sender is looked up after the wait for the body, in which they may have withdrawn.
        share, path = await _body(request, Share), request.path_params
        self._campaign.share(self._volunteer(request), path["day"], path["ask"], share)
        return JSONResponse({})

    async def report(self, request: Request) -> Response:
        self._volunteer(request)
        if not self._findings.report:
            raise Refused(404, "There is no report yet. Please come back later.")
        return JSONResponse({"html": self._findings.report})

    async def progress(self, request: Request) -> Response:
        inbox = self._campaign.inbox
        if not secrets.compare_digest(hashed(_token(request)), inbox.setting("investigator")):
            raise self._counted(request, Refused(401, "This page needs the investigator's own link."))
        state = self._campaign.state()
        return JSONResponse(state | progress(inbox, state["today"]))

    def _volunteer(self, request: Request) -> str:
        if not (name := self._campaign.inbox.holder_of(_token(request))):
            raise self._counted(request, Refused(401, "This private link is not known, or was withdrawn."))
        if not self._requests.take(name):
            raise Refused(429, _TOO_OFTEN)
        return name

    def _counted(self, request: Request, refusal: Refused) -> Refused:
        return refusal if self._failures.take(_address(request)) else Refused(429, _TOO_OFTEN)


def _token(request: Request) -> str:
    return request.headers.get("Authorization", "").removeprefix("Bearer ")


def _address(request: Request) -> str:
    """One IPv6 customer has a whole network, which is the first half of the address."""
    return ":".join((request.client.host if request.client else "").split(":")[:4])


async def _body(request: Request, kind: type[Body]) -> Body:
    # Another site's form cannot send this type, so it cannot make its visitors join.
    if not request.headers.get("Content-Type", "").startswith("application/json"):
        raise Refused(415, "Send JSON.")
    data = bytearray()
    try:
        async with asyncio.timeout(limits.SECONDS_FOR_A_BODY):
            async for chunk in request.stream():
                data += chunk
                if len(data) > limits.LARGEST_BODY:
                    raise Refused(
                        413, f"That is too much to send. The limit is {limits.LARGEST_BODY:,} bytes."
                    )
        return kind.model_validate_json(data)
    except (TimeoutError, ClientDisconnect):
        raise Refused(408, "That took too long to arrive. Please try again.") from None
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:60] or "the message"
        raise Refused(400, f"That could not be taken ({place}: {first['msg']}).") from None
