"""Check a published folder or a study, and say what that does and does not prove."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from xray_core.analysis.named.registration import Registration
from xray_core.analysis.results.published import Contents, read_contents
from xray_core.errors import XRayError
from xray_core.files.checksums import PACKAGE, changed_files, files_in, fingerprint
from xray_core.progress import stage
from xray_core.publishing.derived_files import write_derived
from xray_core.publishing.differences import agree, only_in, text_of, where_it_differs
from xray_core.publishing.engine_identity import this_engine
from xray_core.publishing.package import package_text
from xray_core.publishing.redacted_pages import PAGES
from xray_core.spelling import counted

_QUOTED = 3  # of each file's differences


@dataclass(frozen=True)
class Verdict:
    """What `verify` found."""

    damage: Sequence[str] = ()
    """What was changed, or does not follow from the data. A sound folder has none."""
    reproduced: bool = False
    """Whether this XRay gets the same results. Another version may not, which is no damage."""
    notes: Sequence[str] = ()
    """What was checked, and what that cannot prove."""

    @property
    def sound(self) -> bool:
        return not self.damage

    def __bool__(self) -> bool:
        return self.sound and self.reproduced


def verify_published(folder: Path) -> Verdict:
    if damage := list(changed_files(folder)):
        return Verdict(damage)
    contents = read_contents(folder)
    stage("Working the results out again")
    differences = _differences(folder, contents)
    theirs, ours = contents.engine, this_engine()
    if differences and theirs["code"] == ours["code"]:
        aside = f"It was made with {theirs['libraries']}, and this is {ours['libraries']}."
        return Verdict([*differences, *[aside] * (theirs["libraries"] != ours["libraries"])])
    if differences:
        said = [
            "Intact, but not reproduced: every file matches its hash, and this XRay gives something else "
            f"from the tables. The folder says that it was made by another engine ({_named(theirs)}; this is "
            f"{_named(ours)}), so that need be no damage. But a forged folder would look the same. Trust it "
            "only if its fingerprint is the published one, or if that engine verifies it.",
            *differences,
        ]
    else:
        said = [
            "Verified: every file matches its hash, and the results and the report follow from the tables."
        ]
    return Verdict((), not differences, [*said, *_limits(folder, contents)])


def _differences(folder: Path, contents: Contents) -> list[str]:
    with TemporaryDirectory() as scratch:
        try:
            write_derived(contents, Path(scratch))
            package = package_text(folder)
        except (AttributeError, LookupError, OSError, TypeError, ValueError):
            raise XRayError(f"The files in {folder} do not fit each other. Get the folder again.") from None
        fresh = {path.name: text_of(path) for path in sorted(Path(scratch).iterdir())}
    fresh[PACKAGE] = package
    known = {*fresh, *contents.file_names, PAGES}
    strays = [path.name for path in files_in(folder) if path.name not in known]
    found = [f"{name} is not among the files that XRay publishes." for name in strays]
    for name, text in fresh.items():
        if not (folder / name).is_file():
            found.append(f"{name} is missing.")
        else:
            found += about_difference(name, text_of(folder / name), text, "the tables")
    return found


def about_difference(name: str, given: str, fresh: str, source: str) -> list[str]:
    """Nothing if the two agree."""
    if agree(given, fresh):
        return []
    suffix = Path(name).suffix
    added, lacking = only_in(given, fresh, suffix), only_in(fresh, given, suffix)
    lines = [f"{name} is not what {source} give{'s' * (not source.endswith('s'))}."]
    lines += [f"  It has: {where_it_differs(each, lacking[:_QUOTED])}" for each in added[:_QUOTED]]
    lines += [f"  It lacks: {where_it_differs(each, added[:_QUOTED])}" for each in lacking[:_QUOTED]]
    if (more := max(len(added), len(lacking)) - _QUOTED) > 0:
        lines.append(f"  And {counted(more, 'more difference')}.")
    return ["\n".join(lines)]


def _named(engine: Mapping[str, str]) -> str:
    return f"XRay {engine['version']}, code {engine['code']}"


def _limits(folder: Path, contents: Contents) -> list[str]:
    record, source = contents.material.dataset.record, contents.material.origin.source
    said = [f"The folder's fingerprint is {fingerprint(folder)}. Compare it with the one that was published."]
    if record.registration:
        said.append(
            f"The registered questions' fingerprint is {Registration(record.registration).fingerprint}. Look "
            "for it in a public post from before the first page was collected."
        )
    if (folder / PAGES).exists():
        said.append(f"The pages in {PAGES} are redacted, so they were not checked against their hashes.")
    if source == "sandbox":
        said.append("These data are from a simulation. They say nothing about a real service.")
    said.append(
        "This cannot prove that the tables are what the service showed, that the inputs were really drawn at "
        "random, or that no other study was run and put aside."
    )
    if contents.pages is not None:
        said.append(
            "To check the tables against the pages, ask the owner of the study to run `xray verify` on it."
        )
    return said
