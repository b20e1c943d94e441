"""What a plugin writes to stand in for its site."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import KW_ONLY, dataclass, field
from urllib.parse import parse_qsl

from xray_core.model import Item, OptionValue
from xray_core.sandbox.visitor import Visitor


@dataclass(frozen=True, kw_only=True)
class Request:
    """One HTTP request to a sandbox. Header names are in lower case."""

    method: str
    path: str
    query: Mapping[str, str]
    headers: Mapping[str, str]
    body: str
    visitor: Visitor
    host: str = ""  # one of the site's `other_hosts`, or empty for its main one
    origins: Mapping[str, str] = field(default_factory=dict)  # the address of each host, by that name
    cookie: str = ""  # `name=value`: another host that sets it will know this visitor too

    @property
    def form(self) -> dict[str, str]:
        """The body, read as a submitted form."""
        return dict(parse_qsl(self.body, keep_blank_values=True))


@dataclass(frozen=True)
class Response:
    """A sandbox's answer: HTML, unless `headers` gives another Content-Type."""

    body: str | bytes = ""
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)


class SandboxSite:
    """The catalogue and markup of a stand-in site. The core supplies the server and the targeting.

    An output whose `fields["topic"]` is set gets a rule about the inputs of that topic. One with no
    topic is untargeted. An input with no topic is its own. Outputs may have a `price` and a `kind`.
    """

    inputs: Sequence[Item] = ()
    """What the default audit places."""
    spare_inputs: Sequence[Item] = ()
    """More that the site offers, for a person to track later."""
    outputs: Sequence[Item] = ()
    coverage: float = 0.9
    """The mean share of the accounts in scope that a targeted output reaches."""
    defaults: Mapping[str, OptionValue] = {}
    """Option values that suit the sandbox, such as short waits. The person's own still win."""
    switches: Sequence[str] = ()
    """Names of the `--sandbox` settings that this site adds to the core's."""
    lasting_switches: Sequence[str] = ()
    """Those of them that say how the site treats its visitors, which a study keeps for its later runs."""
    other_hosts: Sequence[str] = ()
    """Names of more hosts that `respond` answers for. A browser takes each for a site of its own."""
    secret: str = "sandbox-secret"
    """What `Account.secret` returns, so that no real secret is ever sent to a sandbox."""

    def respond(self, request: Request) -> Response:
        """Answer a request. Keep all state in `request.visitor`, so that it survives a restart."""
        raise NotImplementedError

    def stop_page(self, state: str) -> Response:
        """The site's `captcha` or `signed_out` page, for injected faults."""
        return Response(f"<h1>{state}</h1>", 401)

    def learnt_topics(self, habits: Sequence[Item]) -> Mapping[str, Sequence[str]] | None:
        """For a feed: by habit, the values of `topic` that it really brings more of, which may be none.

        The audit is then scored on those, and not on single outputs.
        """
        return None

    def account_fields(self, name: str) -> Mapping[str, str]:
        """The columns that an accounts file would give this account, such as its address."""
        return {}

    def companions(
        self, visitor: Callable[[str], Visitor]
    ) -> AbstractContextManager[Mapping[str, OptionValue]]:
        """Run other loopback servers, such as mail. Yield the options that lead the adapter to them."""
        return nullcontext({})


@dataclass(frozen=True)
class Link:
    """The sandbox of a composed service: the roles whose stand-ins take the inputs and show the outputs."""

    source: str
    target: str
    _: KW_ONLY
    shared: bool = True  # whether the target learns what the source holds
    switches: Sequence[str] = ()
