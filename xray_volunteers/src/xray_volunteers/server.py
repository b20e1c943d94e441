"""Serve a campaign, and keep its days turning."""

from __future__ import annotations

import asyncio
import signal
import socket
import sqlite3
import sys
from collections.abc import Sequence

import uvicorn

from xray_core import XRayError
from xray_volunteers.campaign import Campaign
from xray_volunteers.findings import Findings
from xray_volunteers.routes import HEADERS, application

_TICK_SECONDS = 1.0
_MOST_CONNECTIONS = 900  # under the usual limit on open files


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise XRayError(
            f"Port {port} of {host} cannot be used ({error.strerror}). Choose another with --port or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(campaign: Campaign, listener: socket.socket, stores: Sequence[str] = ()) -> None:
    """Until Ctrl-C."""
    findings = Findings(campaign.folder)
    config = uvicorn.Config(
        application(campaign, findings, stores),
        log_level="error",
        access_log=False,  # it would hold network addresses
        lifespan="off",
        ws="none",
        server_header=False,
        headers=list(HEADERS.items()),
        limit_concurrency=_MOST_CONNECTIONS,
        timeout_graceful_shutdown=2,
    )

    async def run() -> None:
        ticking = asyncio.create_task(_tick(campaign, findings))
        try:
            await uvicorn.Server(config).serve([listener])
        finally:
            ticking.cancel()
            findings.discard()

    # A service manager's request to stop then closes the study as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    asyncio.run(run())


async def _tick(campaign: Campaign, findings: Findings) -> None:
    is_failing = False
    while True:
        try:
            campaign.forget_the_withdrawn()
            if campaign.today() > campaign.terms.days:
                findings.advance()
            is_failing = False
        except (XRayError, sqlite3.Error, OSError) as error:
            if not is_failing:
                print(f"Warning: the study cannot be written ({error}). XRay keeps trying.", file=sys.stderr)
            is_failing = True
        await asyncio.sleep(_TICK_SECONDS)
