"""Check the options that a person gave against those that a service declares."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from xray_core.errors import XRayError
from xray_core.model import Option, OptionValue

_YES, _NO = ("yes", "true", "on", "1"), ("no", "false", "off", "0")


def settle_options(
    service: str, declared: Sequence[Option], given: Mapping[str, OptionValue]
) -> dict[str, OptionValue]:
    for key in given.keys() - {option.name for option in declared}:
        raise no_such_option(service, key, declared)
    return {o.name: _convert(o, given[o.name]) if o.name in given else o.default for o in declared}


def yes_or_no(what: str, text: str) -> bool:
    if text.lower() not in _YES + _NO:
        raise XRayError(f"{what} is {text!r}. Use yes or no.")
    return text.lower() in _YES


def no_such_option(service: str, key: str, declared: Sequence[Option]) -> XRayError:
    names = ", ".join(option.name for option in declared) or "none"
    return XRayError(f"The service {service} has no option {key!r}. Its options: {names}.")


def _convert(option: Option, value: OptionValue) -> OptionValue:
    text = str(value)
    if isinstance(option.default, bool):
        return yes_or_no(f"The option {option.name}", text)
    if isinstance(option.default, str):
        if option.choices and text not in option.choices:
            raise XRayError(f"The option {option.name} is {text!r}. Use one of: {', '.join(option.choices)}.")
        return text
    try:
        number = type(option.default)(text)
        if math.isfinite(number) and number >= 0:
            return number
    except ValueError:
        pass
    raise XRayError(f"The option {option.name} is {text!r}. Give a number like {option.default}, from 0 up.")
