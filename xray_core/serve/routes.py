"""The local API. Each route takes a JSON object by POST and returns one. docs/extension.md lists them."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from xray_core.analysis.results.document import Row
from xray_core.errors import XRayError
from xray_core.model import Page, Subject
from xray_core.serve.associations import strength
from xray_core.serve.guard import Guard, proof
from xray_core.serve.studies import ServedStudy, origin_of
from xray_core.spelling import plain

Value = TypeVar("Value")

MOST_OUTPUTS = 2_000


class _Api:
    def __init__(self, studies: Sequence[ServedStudy]) -> None:
        self._studies = studies

    def studies(self, _: Row) -> Row:
        return {"studies": [self._described(study) for study in self._studies]}

    def page(self, body: Row) -> Row:
        page = Page(_text(body, "url"), _text(body, "html"))
        studies = self._auditing(page.url)
        readings = [study.plugin.parse_dom(page) for study in studies]
        outputs = {(output.id, output.anchor): output for reading in readings for output in reading.outputs}
        clearest = min(readings, key=lambda reading: (reading.state != "ok", reading.state != "empty"))
        return {
            "state": clearest.state,
            "note": plain(clearest.note),
            "outputs": [
                {"id": o.id, "title": plain(o.title), "anchor": o.anchor, **_strongest(studies, o.id)}
                for o in list(outputs.values())[:MOST_OUTPUTS]
            ],
            "offers": [
                self._offer(study, reading.subject)
                for study, reading in zip(studies, readings, strict=True)
                if reading.subject and reading.subject.trackable
            ],
        }

    def get_assoc(self, body: Row) -> Row:
        studies, ids = self._auditing(_text(body, "url")), _field(body, "outputs", list)
        if len(ids) > MOST_OUTPUTS or not all(isinstance(each, str) for each in ids):
            raise HTTPException(400, f'"outputs" must be a list of at most {MOST_OUTPUTS:,} ids.')
        return {"outputs": [{"id": each, **_strongest(studies, each)} for each in ids]}

    def track(self, body: Row) -> Row:
        number, given = _field(body, "study", int), _field(body, "subject", dict)
        if not 0 <= number < len(self._studies):
            raise HTTPException(404, f"There is no study number {number}. /studies lists them.")
        fields = _field(given, "fields", dict)
        subject = Subject(
            _text(given, "id"),
            _text(given, "title"),
            fields={_well_formed(name): _text(fields, name) for name in fields},
        )
        if not subject.id.strip():
            raise HTTPException(400, 'The subject\'s "id" is empty.')
        return {"message": self._studies[number].track(subject)}

    def _auditing(self, url: str) -> list[ServedStudy]:
        origin = origin_of(url)
        studies = [
            study
            for study in self._studies
            if origin in study.sites or any(fnmatchcase(origin, site) for site in study.sites)
        ]
        if not studies:
            raise HTTPException(404, "No study that is being served audits this site.")
        return studies

    def _described(self, study: ServedStudy) -> Row:
        return {
            "number": self._studies.index(study),
            "name": study.folder.resolve().name,
            "title": study.config.title,
            "input_kind": study.config.input_kind,
            "source": "live" if study.config.live else "sandbox",
            "design": "stepped" if study.config.stepped else "fixed",
            "sites": study.sites,
            "deep": study.plugin.service.deep,
            "findings": len(study.associations),
        }

    def _offer(self, study: ServedStudy, subject: Subject) -> Row:
        try:
            standing, note = study.standing(subject), ""
        except XRayError as error:
            standing, note = "refused", str(error)
        return {
            "study": self._described(study),
            "subject": {"id": subject.id, "title": subject.title, "fields": dict(subject.fields)},
            "standing": standing,
            "note": note,
        }


def application(studies: Sequence[ServedStudy], token: str, port: int) -> Starlette:
    api = _Api(studies)
    handlers: dict[str, Callable[[Row], Row]] = {
        "/proof": lambda body: {"proof": proof(token, port, _text(body, "challenge"))},
        "/studies": api.studies,
        "/page": api.page,
        "/get_assoc": api.get_assoc,
        "/track": api.track,
    }
    return Starlette(
        routes=[_route(path, handler) for path, handler in handlers.items()],
        middleware=[Middleware(Guard, token=token, port=port)],
        exception_handlers={HTTPException: _failure, XRayError: _failure, ClientDisconnect: _failure},
    )


def _strongest(studies: Sequence[ServedStudy], output: str) -> Row:
    return max((study.associations.get_assoc(output) for study in studies), key=strength)


def _route(path: str, handler: Callable[[Row], Row]) -> Route:
    def answer(body: bytes) -> Response:
        try:
            parsed = json.loads(body or b"{}")
        except (ValueError, RecursionError):
            parsed = None
        if not isinstance(parsed, dict):
            raise HTTPException(400, "The request must be a JSON object.")
        try:
            return _json(handler(parsed))
        except (HTTPException, XRayError):
            raise
        except Exception as error:
            # Left to the web server, it would be logged, and its message may quote the person's page.
            raise HTTPException(500, f"XRay or the service's plugin failed with {error!r}.") from None

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(answer, await request.body())

    return Route(path, endpoint, methods=["POST"])


def _failure(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json({"error": error.detail}, error.status_code)
    return _json({"error": str(error)}, 422)


def _json(document: Row, status: int = 200) -> Response:
    return Response(json.dumps(document), status, {"Cache-Control": "no-store"}, "application/json")


def _field(body: dict[str, Any], name: str, kind: type[Value]) -> Value:
    if not isinstance(value := body.get(name), kind):
        called = {"str": "a text", "int": "a number", "list": "a list", "dict": "an object"}[kind.__name__]
        raise HTTPException(400, f'The request needs "{name}", {called}.')
    return value


def _text(body: Row, name: str) -> str:
    return _well_formed(_field(body, name, str))


def _well_formed(text: str) -> str:
    """A page can hold half a surrogate pair, which neither a parser nor a study takes."""
    return text.encode(errors="replace").decode()
