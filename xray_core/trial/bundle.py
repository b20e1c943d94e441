"""Pack pages that could not be read into a zip file for a bug report."""

from __future__ import annotations

import io
import json
import platform
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.files.pages.trial_folder import IN_A_STUDY, Unread, is_trial, suffix_for, unread_in_trial
from xray_core.files.writing import write_bytes
from xray_core.model import Page
from xray_core.plugins.on_screen import without_screen
from xray_core.plugins.plugin import Plugin, given_options, provenance, redact
from xray_core.study.opening import is_study, reading
from xray_core.study.pages import stored_page
from xray_core.trial.redaction import Redactor

MOST_PAGES = 3
SHORTEST_NAME = 4  # hiding "a01" or "Al" everywhere would garble the page
ABOUT = "about.json"
# The latest page for each thing that the parser said.
_UNRECOGNISED = """SELECT url, sha256, status, part, max(id) FROM pages WHERE state = 'unrecognised'
GROUP BY note ORDER BY 5 DESC LIMIT ?"""


@dataclass(frozen=True)
class Bundle:
    about: dict[str, Any]
    files: dict[str, str]

    def write(self, path: Path) -> None:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in {**self.files, ABOUT: json.dumps(self.about, indent=1)}.items():
                archive.writestr(name, text.encode(errors="replace"))
        write_bytes(path, packed.getvalue())


def unread_in_folder(folder: Path) -> Unread:
    if is_trial(folder):
        return unread_in_trial(folder)
    if not is_study(folder):
        raise XRayError(
            f"{folder} is neither a study nor a folder from `xray try`. Give one, or a saved page."
        )
    with reading(folder) as study:
        names = [word for each in study.everyone() for word in (each.name, *each.fields.values())]
        pages = [
            Page(url, stored_page(folder, digest), status=status, part=part)
            for url, digest, status, part, _ in study.rows(_UNRECOGNISED, MOST_PAGES)
        ]
        if not pages and is_trial(folder / IN_A_STUDY):
            return replace(unread_in_trial(folder / IN_A_STUDY), names=names)
        if not pages:
            raise XRayError(
                f"{folder} has no page that could not be read. For a page that was read wrongly, give its "
                f"file. `{quoted('xray', 'status', folder)}` lists other faults."
            )
        return Unread(study.config.service, study.config.options, pages, names)


def make_bundle(plugin: Plugin, unread: Unread, hidden: Sequence[str]) -> Bundle:
    names = [*unread.names, str(Path.home())]
    redactor = Redactor([*hidden, *(name for name in names if len(name) >= SHORTEST_NAME)])
    files, described = {}, []
    for number, page in enumerate(unread.pages[:MOST_PAGES], 1):
        page, _ = without_screen(page)  # that record names the study's habits
        before, page = plugin.parse_dom(page), redact(plugin, page)
        suffix = suffix_for(page)
        page = redactor.page(page)
        after = plugin.parse_dom(page)
        name = f"page-{number}.{suffix}"
        files[name] = page.body
        described.append(
            {
                "file": name,
                "url": page.url,
                "status": page.status,
                "part": page.part,
                "state": before.state,
                "note": redactor.text(before.note),
                "reads_the_same": (after.state, len(after.outputs)) == (before.state, len(before.outputs)),
            }
        )
    about = {
        "service": plugin.name,
        "options": {name: redactor.text(str(value)) for name, value in given_options(plugin).items()},
        "versions": provenance(plugin)["versions"],
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "pages": described,
        "blanked": dict(+redactor.counts),
    }
    return Bundle(about, files)
