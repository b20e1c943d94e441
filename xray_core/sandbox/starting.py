"""Start a service's sandbox: one stand-in site or, for a composed service, one for each part."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from xray_core.errors import XRayError
from xray_core.model import Item, OptionValue
from xray_core.plugins.plugin import Plugin, call_hook, given_options, sides
from xray_core.sandbox.memory import Memory
from xray_core.sandbox.server import serving
from xray_core.sandbox.site import Link, SandboxSite
from xray_core.sandbox.switches import BEHAVIOURS, read_switches
from xray_core.sandbox.visitor import Visitor
from xray_core.sandbox.world import World

FILE = "sandbox.sqlite"
Answer = TypeVar("Answer", SandboxSite, Link)


@dataclass(frozen=True)
class StandIn:
    """How an account reaches one running stand-in site."""

    site: str
    options: Mapping[str, OptionValue]
    secret: str
    other_sites: Sequence[str] = ()


@dataclass(frozen=True)
class RunningSandbox:
    stand_ins: Mapping[str, StandIn]  # by role
    sites: Mapping[str, SandboxSite]
    worlds: Mapping[str, World]
    target: World  # the one whose outputs are audited

    def learn(self, input_ids: Sequence[str]) -> None:
        """Fix the topics of a study's inputs now, rather than in the order in which they happen to arrive."""
        for world in self.worlds.values():
            world.learn(input_ids)

    def truth(self, inputs: Sequence[Item]) -> Mapping[str, object]:
        """What a perfect audit of these inputs would find."""
        topics = self.sites[self.target.role].learnt_topics(inputs)
        if topics is None or self.target.informant is not self.target:
            return self.target.truth(item.id for item in inputs)
        return {"rules": {}, "prices": {}, "topics": {key: list(each) for key, each in topics.items()}}

    def begin_round(self, number: int) -> None:
        self.target.memory.round = number

    def account_fields(self, name: str) -> dict[str, str]:
        return {
            f"{role}.{key}" if role else key: value
            for role, site in self.sites.items()
            for key, value in site.account_fields(name).items()
        }


class Sandbox:
    def __init__(self, plugin: Plugin, switches: Mapping[str, str]) -> None:
        self._sides = sides(plugin)
        self._sites = {role: _ask(side, switches, SandboxSite) for role, side in self._sides.items()}
        self._link = _ask(plugin, switches, Link) if plugin.service.parts else Link("", "")
        extra = [*self._link.switches, *(name for site in self._sites.values() for name in site.switches)]
        self._switches = read_switches(switches, extra)
        outputs = [item.id for site in self._sites.values() for item in site.outputs]
        for name in set(self._switches.untargeted) - set(outputs):
            raise XRayError(
                f"The switch untargeted names {name!r}. Give the id of an output, such as {outputs[0]!r}."
            )
        own = [name for site in self._sites.values() for name in site.lasting_switches]
        lasting = (*BEHAVIOURS, *self._link.switches, *own)
        # Faults come and go, but how the service targets is part of the study.
        self.lasting_switches = {name: value for name, value in switches.items() if name in lasting}

    @property
    def inputs(self) -> Sequence[Item]:
        return self._sites[self._link.source].inputs

    @property
    def is_the_example(self) -> bool:
        """The person has replaced none of the options that it brings along."""
        return not any(
            site.defaults.keys() & given_options(self._sides[role]) for role, site in self._sites.items()
        )

    @property
    def outputs(self) -> Sequence[Item]:
        return self._sites[self._link.target].outputs

    @contextmanager
    def running(self, folder: Path, seed: int) -> Iterator[RunningSandbox]:
        with ExitStack() as stack:
            memory = stack.enter_context(closing(Memory(folder / FILE)))
            worlds = {role: World(role, s, memory, seed, self._switches) for role, s in self._sites.items()}
            target = worlds[self._link.target]
            if self._link.source != self._link.target:
                target.follow(worlds[self._link.source], shared=self._link.shared)
            stand_ins = {}
            for role, world in worlds.items():
                site = self._sites[role]
                forced = stack.enter_context(site.companions(partial(Visitor, world)))
                options = {**site.defaults, **given_options(self._sides[role]), **forced}
                main, *others = stack.enter_context(serving(world, site))
                stand_ins[role] = StandIn(main, options, site.secret, others)
            yield RunningSandbox(stand_ins, self._sites, worlds, target)


def _ask(plugin: Plugin, switches: Mapping[str, str], expected: type[Answer]) -> Answer:
    answer = call_hook(plugin, "sandbox_site", switches=switches)
    if not isinstance(answer, expected):
        raise XRayError(
            f"The service {plugin.name} has no sandbox. Audit the real site with --live --inputs FILE."
        )
    return answer
