"""Turn the fields of an `AuditRequest` into a function's arguments, and check what a caller passes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import signature
from math import inf
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal, ParamSpec, Protocol, cast, overload

from xray_core.api.analyses import Analysis
from xray_core.api.arguments import as_typed, distinct_names, switch, whole
from xray_core.audit.request import (
    FLAGS,
    AuditRequest,
    Factors,
    File,
    Flag,
    GivenAccounts,
    GivenInputs,
    Pairs,
    Texts,
    seconds,
)
from xray_core.errors import XRayError
from xray_core.model import Item

_Fields = ParamSpec("_Fields")


class Run(Protocol[_Fields]):
    """What a type checker sees: the request's fields, and an analysis unless the run only prepares."""

    @overload
    def __call__(self, *args: str | None, prepare: Literal[True], **flags: object) -> None: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *args: _Fields.args, **kwargs: _Fields.kwargs) -> Analysis: ...


def with_fields_of(
    request: Callable[_Fields, AuditRequest],
) -> Callable[[Callable[[AuditRequest], Analysis | None]], Run[_Fields]]:
    """Let a function of a request be called with the request's fields."""

    def decorate(function: Callable[[AuditRequest], Analysis | None]) -> Run[_Fields]:
        @wraps(function)
        def called(*args: _Fields.args, **kwargs: _Fields.kwargs) -> Analysis | None:
            try:
                given = vars(request(*args, **kwargs))
            except TypeError as error:  # it would name a class that the caller has never heard of
                raise TypeError(f"{function.__name__}(){str(error).partition('()')[2]}") from None
            return function(AuditRequest(**{name: _checked(FLAGS[name], given[name]) for name in given}))

        fields = list(signature(request).parameters.values())
        vars(called)["__signature__"] = signature(function).replace(parameters=fields)
        called.__annotations__ = {name: flag.kind for name, flag in FLAGS.items()}
        return cast(Run[_Fields], called)

    return decorate


def _checked(flag: Flag, value: Any) -> Any:
    what = flag.noun or flag.name
    if flag.kind is bool:
        return bool(value) if flag.lenient else switch(value, what)
    if value is None and flag.kind is not int:
        return None
    if flag.limits:
        _require_between(what, value, *flag.limits)
    if flag.metavar == "TIME" and value:
        seconds(what, str(value))  # so that the message names the argument, and not the flag
    if flag.kind in (int, int | None):
        return whole(value, what)
    if flag.kind == Pairs | None:
        return as_typed(value, what)
    if flag.kind == Factors | None:
        return {name: distinct_names(levels, f"levels of {name}") for name, levels in (value or {}).items()}
    if flag.kind == Texts | None:
        return distinct_names([value] if isinstance(value, str) else value, "questions")
    if flag.kind == File | None:
        return Path(value).expanduser()
    if flag.kind in (GivenInputs | None, GivenAccounts | None):
        return _file_or_list(flag, value)
    return value


def _require_between(what: str, value: object, low: int, high: int | None) -> None:
    if not (isinstance(value, Real) and low <= float(value) <= (high or inf)):
        limits = f"from {low:,} to {high:,}" if high else f"from {low:,}"
        raise XRayError(f"The {what} must be a number {limits}, not {value!r}.")


def _file_or_list(flag: Flag, given: object) -> object:
    if isinstance(given, str | PathLike):
        return Path(given).expanduser()
    if flag.kind == GivenAccounts | None:
        return str(given) if isinstance(given, Integral) else distinct_names(given, flag.name)
    items = isinstance(given, Sequence) and given and all(isinstance(each, Item) for each in given)
    return given if items else distinct_names(given, flag.name)
