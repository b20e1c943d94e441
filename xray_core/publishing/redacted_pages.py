"""A study's stored pages, redacted as for a bug report, in one zip file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from xray_core.files.pages.trial_folder import suffix_for
from xray_core.plugins.on_screen import without_screen
from xray_core.plugins.plugin import Plugin, redact
from xray_core.progress import stage
from xray_core.publishing.pseudonyms import masks_for
from xray_core.study.store import Study
from xray_core.study.visits import stored_pages
from xray_core.trial.redaction import Redactor

PAGES = "pages.zip"


def write_pages(study: Study, hidden: Sequence[str], path: Path) -> None:
    """They are saved as text, so that opening one runs none of the site's scripts."""
    stage("Redacting the stored pages")
    plugin, masks = Plugin(study.config.service, study.config.options), masks_for(study.everyone(), hidden)
    redactor, hashes = Redactor(hidden), dict(study.rows("SELECT id, sha256 FROM pages"))
    written = set()
    with ZipFile(path, "w") as archive:
        for number, _, load in stored_pages(study):
            if (digest := hashes[number]) not in written:
                written.add(digest)
                page = redactor.page(redact(plugin, without_screen(load())[0]))
                body = masks.document(page.body).encode(errors="replace")
                archive.writestr(ZipInfo(f"{digest}.{suffix_for(page)}.txt"), body, ZIP_DEFLATED)
