"""Write all of a study that may be given away.

The tables are written first, and every result is then worked out from those very files. So nothing private
can reach the report another way, and whoever verifies the folder repeats exactly what was done here.
"""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.intake import from_files
from xray_core.analysis.data.tables import ids, listing
from xray_core.analysis.named.registration import Registration
from xray_core.analysis.results.analyzing import of_material
from xray_core.analysis.results.evidence import pages_of
from xray_core.analysis.results.material import Material, material_of
from xray_core.analysis.results.published import PAGE_COLUMNS, Contents, read_contents, write_contents
from xray_core.analysis.results.result import Origin, Result
from xray_core.audit.confirm_start import agrees
from xray_core.errors import XRayError
from xray_core.files.checksums import fingerprint, is_published
from xray_core.files.private_folders import filled_at_once
from xray_core.publishing.derived_files import write_derived
from xray_core.publishing.differences import text_of
from xray_core.publishing.engine_identity import this_engine
from xray_core.publishing.masks import Masks
from xray_core.publishing.package import write_lists
from xray_core.publishing.people import without_details
from xray_core.publishing.pseudonyms import Pseudonyms, masks_for
from xray_core.publishing.redacted_pages import PAGES, write_pages
from xray_core.spelling import counted, plain
from xray_core.study.opening import check_integrity, is_study, reading
from xray_core.study.records import AccountRecord
from xray_core.study.seal import seal_holds
from xray_core.study.store import Study

_ADDRESS = re.compile(r"://|^www\.|^/|^[\w-]+(?:\.[\w-]+)+/")
_HIDDEN = {"name": "A name", "email": "An email address", "secret": "What looks like a secret"}


@dataclass(frozen=True)
class Publication:
    """What `publish` wrote."""

    folder: Path
    fingerprint: str
    """Of every file. Print it with the story, so that readers can tell that they have this very folder."""
    left_out: Sequence[str]
    addresses: Sequence[str]
    """Those among the inputs, as they are published."""
    warnings: Sequence[str]


def write_publication(
    source: Path,
    out: Path,
    questions: Questions,
    *,
    pages: bool,
    hidden: Sequence[str],
    ask: bool,
) -> Publication:
    """With `ask`, the person must first approve any addresses among the inputs."""
    with ExitStack() as stack:
        draft = stack.enter_context(filled_at_once(out))
        study = stack.enter_context(_sound_study(source)) if is_study(source) else None
        private = material_of(study, questions) if study else _of_tables(source, questions)
        people = private.dataset.record.people
        stores_pages = bool(study and not people)
        if pages and not stores_pages:
            raise XRayError(f"{source} has no stored pages. Leave out --pages.")
        accounts = study.everyone() if study else list(map(AccountRecord, _accounts(private)))
        masks = masks_for(accounts, hidden)
        _require_nothing_private(private, masks)
        names = Pseudonyms(without_details(private) if people else private, [a.name for a in accounts], masks)
        material = names.material()
        if (addresses := _addresses(material)) and ask:
            _approve(addresses)
        listed = names.table(_page_table(study)) if study and stores_pages else None
        left_out = list(_left_out(private, masks, study, with_pages=pages))
        write_contents(Contents(material, listed, left_out, this_engine()), draft)
        result = write_derived(read_contents(draft), draft)
        _require_no_secret(draft, masks)
        warnings = [*_warnings(of_material(private), result), *_still_there(draft, hidden)]
        if study and pages:
            write_pages(study, hidden, draft / PAGES)
            warnings.append("Read the pages before you publish them. Redaction can miss a name or a town.")
        write_lists(draft)
    return Publication(out, fingerprint(out), left_out, addresses, warnings)


def _sound_study(folder: Path) -> AbstractContextManager[Study]:
    check_integrity(folder)
    with reading(folder) as study:
        if study.results_are_current() and seal_holds(study) is False:
            raise XRayError(
                f"{folder} was changed after its findings were stored, so nothing was published. "
                "Restore it from a backup."
            )
    return reading(folder)


def _of_tables(source: Path, questions: Questions) -> Material:
    if is_published(source):
        raise XRayError(f"{source} is a published folder already. Give the study that it was made from.")
    return Material(Origin(title=source.resolve().name), from_files(source, questions))


def _accounts(material: Material) -> list[str]:
    return ids(material.dataset.placement, "account").names


def _addresses(material: Material) -> list[str]:
    record = material.dataset.record
    inputs = [key for members in record.units.values() for key in members]
    return list(dict.fromkeys(filter(_ADDRESS.search, [*inputs, *record.titles.values()])))


def _approve(addresses: Sequence[str]) -> None:
    print("These addresses are among the inputs, and would be published as they stand here:", file=sys.stderr)
    print(*(f"  {plain(address)}" for address in addresses), sep="\n", file=sys.stderr)
    if not agrees("Publish them?"):
        raise XRayError(
            "Nothing was written. Answer y or add --yes, or hide a part of an address with --hide."
        )


def _page_table(study: Study) -> pd.DataFrame:
    rows = [(key, page.account, page.round, page.time, page.sha256) for key, page in pages_of(study).items()]
    table = pd.DataFrame(sorted(rows), columns=PAGE_COLUMNS)
    return table.assign(time=pd.to_datetime(table["time"]))


def _require_nothing_private(material: Material, masks: Masks) -> None:
    """The registration cannot be masked, since that would break its fingerprint."""
    document = material.dataset.record.registration
    for question in Registration(document).questions if document else ():
        if any(masks.text(words) != words for words in (question.text, question.input)):
            raise XRayError(
                f"The registered question {masks.text(question.text)!r} holds a name or a secret, and hiding "
                "that would break its fingerprint. Nothing was written. If --hide names it, leave that out. "
                "Otherwise write the report alone with `xray report`, and read it before you publish."
            )


def _require_no_secret(draft: Path, masks: Masks) -> None:
    for path in sorted(draft.iterdir()) if masks.secrets else ():
        content = path.read_bytes()
        if any(secret.encode() in content for secret in masks.secrets):
            raise XRayError(
                f"{path.name} would hold a secret or a personal detail from the list of accounts, in a place "
                "where it cannot be hidden. Nothing was written. If that detail is an ordinary word, change "
                "it in the list, and repeat `xray run` with that list."
            )


def _left_out(material: Material, masks: Masks, study: Study | None, *, with_pages: bool) -> Iterator[str]:
    dataset = material.dataset
    yield "The accounts' names, which are replaced by numbers."
    if dataset.record.people:
        yield "What volunteers said about themselves, and the minutes at which they sent a page."
        yield "What fewer than five volunteers saw."
    elif study:
        yield "The accounts' details, sessions and cookie values, the options, and the log of actions."
        yield "The pages' addresses, and the pictures of outputs, which cannot be masked."
        redacted = "In the stored pages, whatever was redacted. So they no longer have the listed hashes."
        yield redacted if with_pages else "The stored pages. Their hashes are in pages.csv."
    if dataset.unused:
        yield masks.text(f"Columns that were not analysed: {listing(list(dataset.unused), 20)}.")
    for kind, texts in (+masks.counts).items():
        yield f"{_HIDDEN[kind]} in {counted(texts, 'place')}."


def _warnings(private: Result, published: Result) -> Iterator[str]:
    before, after = (_figures(result) for result in (private, published))
    if before != after:
        yield (
            "What was hidden or left out changes the results. The study confirms "
            f"{before.total():,}, and the published tables {after.total():,}, of which "
            f"{(after - before).total():,} with other figures. Quote only the published report."
        )
    if any(claim.held_back for claim in private.claims) and private.dataset.record.people and private.factors:
        yield "Differences by what volunteers said about themselves are only in the study's own report."


def _figures(result: Result) -> Counter[str]:
    stated = (claim for claim in [*result.claims, *result.as_registered] if claim.stated)
    return Counter(f"{claim.measure} {claim.inside:.4g} {claim.outside:.4g}" for claim in stated)


def _still_there(draft: Path, hidden: Sequence[str]) -> Iterator[str]:
    for words in hidden:
        pattern = re.compile(rf"(?<![^\W_]){re.escape(words)}(?![^\W_])", re.IGNORECASE)
        if names := [path.name for path in sorted(draft.iterdir()) if pattern.search(text_of(path))]:
            why = "It may be a column's name, or XRay's own word."
            yield f"{words!r} could not be hidden in {listing(names)}. {why}"
