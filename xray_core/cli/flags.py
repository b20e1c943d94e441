"""Turn the fields of an `AuditRequest` into a command's flags, and what was typed back into a request."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from xray_core.audit.request import (
    FLAGS,
    AuditRequest,
    Factors,
    File,
    GivenAccounts,
    GivenInputs,
    Pairs,
    Texts,
)
from xray_core.errors import XRayError

Command = Callable[..., None]

# What stands on the command line for the types that only Python has.
_TYPED_AS = {
    File | None: Path | None,
    GivenInputs | None: Path | None,
    GivenAccounts | None: str | None,
    Pairs | None: list[str] | None,
    Factors | None: list[str] | None,
    Texts | None: list[str] | None,
}


def option(name: str) -> Any:
    flag = FLAGS[name]
    low, high = flag.limits or (None, None)
    return Option(_spelling(name), metavar=flag.metavar, help=flag.help, min=low, max=high)


def with_request(*names: str) -> Callable[[Command], Command]:
    """Give a command these flags in place of its `request`, which it then gets filled in.

    A parameter of its own that has a flag's name goes into the request too, and so may have other help.
    """

    def decorate(command: Command) -> Command:
        own = signature(command, eval_str=True).parameters

        @wraps(command)
        def typed(**given: Any) -> None:
            request = AuditRequest(**{name: _read(name, given[name]) for name in FLAGS if name in given})
            command(request=request, **{name: given[name] for name in own if name != "request"})

        listed = [p for name in own for p in (map(_parameter, names) if name == "request" else [own[name]])]
        vars(typed)["__signature__"] = Signature([p.replace(kind=p.KEYWORD_ONLY) for p in listed])
        return typed

    return decorate


def pairs(flag: str, given: Sequence[str] | None) -> dict[str, str]:
    for text in given or ():
        if "=" not in text:
            raise XRayError(f"{flag} {text} has no value. Write {flag} NAME=VALUE.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in given or ())}


def _spelling(name: str) -> str:
    flag, word = FLAGS[name], name.replace("_", "-")
    return flag.spelling or (f"--{word}/--no-{word}" if flag.kind == bool | None else f"--{word}")


def _parameter(name: str) -> Parameter:
    flag = FLAGS[name]
    annotation = Annotated[_TYPED_AS.get(flag.kind, flag.kind), option(name)]  # type: ignore[valid-type]
    default = False if flag.kind is bool else flag.default
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _read(name: str, typed: Any) -> Any:
    flag = FLAGS[name]
    if flag.kind is bool:
        return not flag.default if typed else flag.default
    if flag.kind == Pairs | None:
        return pairs(_spelling(name), typed)
    return _factors(typed or ()) if flag.kind == Factors | None else typed


def _factors(typed: Sequence[str]) -> dict[str, list[str]]:
    factors: dict[str, list[str]] = {}
    for text in typed:
        name, _, levels = (part.strip() for part in text.partition("="))
        if not levels:
            raise XRayError(
                f"--vary {text} has no levels. Write --vary NAME=A,B, such as device=desktop,iphone."
            )
        if name in factors:
            raise XRayError(f"--vary names {name} twice. Give all its levels at once, as {name}=A,B,C.")
        factors[name] = [level.strip() for level in levels.split(",")]
    return factors
