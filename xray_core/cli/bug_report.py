from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from xray_core.cli import options as shared
from xray_core.errors import XRayError
from xray_core.spelling import plain

if TYPE_CHECKING:
    from xray_core.trial.bundle import Bundle


def bug_report(
    source: Annotated[
        Path, Argument(metavar="DIR|FILE", help="A study, a folder from `xray try`, or a saved page.")
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="A new zip file. By default, xray-bug-report-N.zip.")
    ] = None,
    hide: Annotated[
        list[str] | None, Option(metavar="TEXT", help="Blank out this too, such as your name.")
    ] = None,
    service: Annotated[str | None, Option(metavar="NAME", help="Whose parser reads a saved page.")] = None,
    recipe: shared.Recipe = None,
    option: shared.Options = None,
    url: Annotated[str, Option("--url", metavar="URL", help="The address that a saved page had.")] = "",
) -> None:
    """Make a redacted bundle of pages that could not be read.

    It says what is in the bundle, and sends nothing anywhere.
    """
    from itertools import count

    from xray_core.files.pages.saved import read_page
    from xray_core.files.pages.trial_folder import Unread
    from xray_core.model import Page
    from xray_core.plugins.plugin import from_command_line
    from xray_core.trial.bundle import make_bundle, unread_in_folder

    name, options = shared.service_and_options(service, recipe, option)
    out = out or next(path for n in count(1) if not (path := Path(f"xray-bug-report-{n}.zip")).exists())
    if out.exists():
        raise XRayError(f"{out} exists, and nothing is overwritten. Choose another --out.")
    if source.is_dir():
        unread = unread_in_folder(source)
    else:
        page = Page(url, read_page(source))
        if not name:
            raise XRayError(f"Say whose parser should read {source}, with --service NAME or --recipe FILE.")
        unread = Unread(name, {}, [page])
    if name not in (None, unread.service):
        raise XRayError(f"The pages in {source} are of {unread.service}, not {name}. Leave out --service.")
    if not unread.pages:
        raise XRayError(f"{source} holds no page, as none was loaded. Report the error message instead.")
    plugin = from_command_line(unread.service, options, unread.options)
    bundle = make_bundle(plugin, unread, hide or [])
    bundle.write(out)
    for line in _contents(bundle, out):
        print(plain(line))


def _contents(bundle: Bundle, out: Path) -> list[str]:
    from xray_core.trial.bundle import ABOUT

    about = bundle.about
    lines = [f"Wrote {out}. Nothing was sent. It holds:"]
    for page in about["pages"]:
        changed = "" if page["reads_the_same"] else " Redaction changed how it is read, so mention that."
        where = f" from {page['url']}" if page["url"] else ""
        lines.append(f"  {page['file']}: the page{where}, read as {page['state']}. {page['note']}{changed}")
    blanked = ", ".join(f"{kind} ({count:,})" for kind, count in about["blanked"].items())
    return [
        *lines,
        f"  {ABOUT}: these lines, the options and any recipe, the versions, and the kind of system.",
        f"Blanked out, besides what the plugin removes: {blanked or 'nothing was found'}.",
        "It has no cookies, profiles or screenshots.",
        "The pages' text is still there. It may show a name, a postal address, mail or a history, so read it "
        "before you share it. --hide TEXT blanks out more.",
    ]
