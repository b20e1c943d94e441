"""A study as the server sees it: where it applies, its latest findings, and how it gains an input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.model import Item, Subject
from xray_core.plugins.plugin import Plugin
from xray_core.sandbox.starting import Sandbox
from xray_core.serve.associations import Associations
from xray_core.study import tracked
from xray_core.study.opening import DATABASE, has_writer, reading
from xray_core.study.records import Config

_DEFAULT_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class _Snapshot:
    associations: Associations
    inputs: frozenset[str]
    can_grow: bool


class ServedStudy:
    """`sites` are origins, in which `*` is a wildcard. A person starts browsing at the `entrances`."""

    def __init__(
        self, folder: Path, config: Config, plugin: Plugin, entrances: list[str], others: Iterable[str]
    ) -> None:
        self.folder, self.config, self.plugin, self.entrances = folder, config, plugin, entrances
        self.sites = list(dict.fromkeys(filter(None, (*entrances, *others))))
        self._stamp = self._file_stamp()
        self._snapshot = self._read(None)

    @property
    def associations(self) -> Associations:
        return self._snapshot.associations

    def refresh(self) -> None:
        """Take in what a run has written. Requests go on using the old findings meanwhile."""
        if (stamp := self._file_stamp()) != self._stamp:
            self._snapshot = self._read(self.associations)
            self._stamp = stamp

    def standing(self, subject: Subject) -> str:
        """Whether a subject is `new`, `waiting` for a run, `tracked`, or too late for a `closed` study."""
        input_id = self._as_input(subject).id
        if input_id in self._snapshot.inputs:
            return "tracked"
        if not self._snapshot.can_grow:
            return "closed"
        return "waiting" if any(item.id == input_id for item in tracked.waiting(self.folder)) else "new"

    def track(self, subject: Subject) -> str:
        """Leave an input for a run to place, and say what happens next."""
        self.refresh()
        standing = self.standing(subject)
        if standing == "closed":
            raise XRayError(f"`xray forget` was run on {self.folder}, so it cannot grow. Start a new study.")
        if standing == "tracked":
            return f"The study has this {self.config.input_kind} already."
        tracked.track(self.folder, self._as_input(subject))
        command = f"xray run --study {quoted(self.folder)}{' --live' if self.config.live else ''}"
        if has_writer(self.folder):
            return (
                "A run is going on. With --every, it places this as soon as it is between rounds. "
                f"Otherwise, when it ends: {command}"
            )
        return f"No run is going on. To place it in the shadow accounts: {command}"

    def _as_input(self, subject: Subject) -> Item:
        return self.plugin.parse_input({"input": subject.id, "title": subject.title, **subject.fields})

    def _read(self, known: Associations | None) -> _Snapshot:
        with reading(self.folder) as study:
            if study.config.id != self.config.id:
                raise XRayError(f"{self.folder} now holds another study. Start `xray serve` again.")
            if known is None or known.number != study.results_number():
                known = Associations(study)
            return _Snapshot(known, frozenset(study.inputs()), not study.setting("deletion"))

    def _file_stamp(self) -> list[tuple[int, int]]:
        """Spares opening the database, which would get in the way of a run that starts or ends."""
        stamp = []
        for name in (DATABASE, f"{DATABASE}-wal"):
            with suppress(OSError):
                status = (self.folder / name).stat()
                stamp.append((status.st_mtime_ns, status.st_size))
        return stamp


@contextmanager
def served(folder: Path) -> Iterator[ServedStudy]:
    """A live study applies to the real site alone, and a sandbox study to the sandbox started here alone."""
    with reading(folder) as study:
        config = study.config
    plugin = Plugin(config.service, config.options)
    if config.live:
        site = origin_of(config.site)
        others = (origin_of(f"{urlsplit(site).scheme}://{host}") for host in plugin.service.hosts)
        yield ServedStudy(folder, config, plugin, [site], others)
        return
    with Sandbox(plugin, config.switches).running(folder, config.seed) as sandbox:
        roles = sorted(sandbox.stand_ins, key=lambda role: role != sandbox.target.role)
        options = {
            f"{role}.{name}" if role else name: value
            for role in roles
            for name, value in sandbox.stand_ins[role].options.items()
        }
        plugin = Plugin(config.service, {**config.options, **options})
        stand_ins = [sandbox.stand_ins[role] for role in roles]
        others = (other for stand_in in stand_ins for other in stand_in.other_sites)
        yield ServedStudy(folder, config, plugin, [stand_in.site for stand_in in stand_ins], others)


def origin_of(url: str) -> str:
    """The origin as a browser spells it; empty if this is no web address."""
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna").decode()
        port = "" if parts.port in (None, _DEFAULT_PORTS[parts.scheme]) else f":{parts.port}"
    except (ValueError, KeyError):
        return ""
    return f"{parts.scheme}://{f'[{host}]' if ':' in host else host}{port}" if host else ""
