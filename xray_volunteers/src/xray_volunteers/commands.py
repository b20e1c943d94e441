"""`xray volunteers`. Each command imports what it needs when it runs, so that `--help` is quick."""

from __future__ import annotations

import re
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

import xray_core
from xray_core import XRayError

if TYPE_CHECKING:
    from xray_volunteers.terms import Terms

app = typer.Typer(
    help="Run an audit in volunteers' own browsers. To see a whole one first, use rehearse.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

NewFolder = Annotated[Path, Argument(metavar="DIR", help="A new folder for the campaign and its study.")]
Folder = Annotated[Path, Argument(metavar="DIR", help="The campaign's folder.")]
Service = Annotated[str | None, Option(metavar="NAME", help="The service to audit.")]
Recipe = Annotated[Path | None, Option(metavar="FILE", help="A recipe, in place of a service.")]
Options = Annotated[list[str] | None, Option(metavar="NAME=VALUE", help="An option of the service.")]
Inputs = Annotated[Path | None, Option(metavar="FILE", help="The inputs. Each becomes a step.")]
Days = Annotated[int | None, Option(metavar="N", min=1, max=60, help="By default 7, or 1 with no inputs.")]
Asks = Annotated[list[str] | None, Option(metavar="NAME=A,B", help="An optional question, with its answers.")]
Products = Annotated[list[str] | None, Option(metavar="URL", help="Ask for the price on this page.")]
Step = Annotated[str, Option(metavar="WORDS", help="What to do for an input, with {input} for its name.")]

_TO_CONFIRM = "To confirm about three targeted outputs in four, or more, it takes"


@app.command()
def plan(
    steps: Annotated[int, Argument(metavar="STEPS", min=1, max=120, help="How many inputs you have.")],
    days: Annotated[int | None, Option(metavar="N", min=2, max=60, help="By default, several.")] = None,
) -> None:
    """Say how many people a campaign takes."""
    from xray_volunteers.drafting import days_for, fewest_days

    fewest = fewest_days(steps)
    lengths = [days_for(steps, days)] if days else sorted({max(fewest, each) for each in (4, 7, 14, 28)})
    print(f"{_TO_CONFIRM}:")
    for length in lengths:
        people, assumptions = _planned(steps, length)
        print(f"  in {length} days, about {people:,} people")
    print(assumptions)


@app.command()
def start(
    folder: NewFolder,
    who: Annotated[str, Option(metavar="TEXT", help="Who is asking.")],
    contact: Annotated[str, Option(metavar="TEXT", help="How volunteers can reach you.")],
    purpose: Annotated[
        str, Option(metavar="TEXT", help="What you want to learn, and what you will publish.")
    ],
    service: Service = None,
    recipe: Recipe = None,
    option: Options = None,
    inputs: Inputs = None,
    days: Days = None,
    live: Annotated[
        bool, Option("--live", help="Send volunteers to the real site, not to its sandbox.")
    ] = False,
    address: Annotated[str, Option(metavar="URL", help="Where volunteers will reach your server.")] = "",
    invited: Annotated[
        bool, Option("--invited", help="Let people join only by single-use invitations.")
    ] = False,
    starts: Annotated[
        str,
        Option(metavar="TIME", help="When day 1 begins, such as 2031-05-04T06:00+02:00. By default, now."),
    ] = "",
    hours: Annotated[float, Option(metavar="N", min=0.1, max=168, help="The length of a day.")] = 24,
    ask: Asks = None,
    step: Step = "",
    page: Annotated[
        str, Option(metavar="URL", help="The page to share, if not the service's usual one.")
    ] = "",
    cards: Annotated[str, Option(metavar="SELECTOR", help="The cards on that page, in CSS.")] = "",
    product: Products = None,
    question: Annotated[list[str] | None, Option(metavar="TEXT", help="Ask for the answer to this.")] = None,
    currency: Annotated[str, Option(metavar="CODE", help="Of a price that is typed with no sign.")] = "",
) -> None:
    """Start a campaign, and get the link to hand out."""
    from xray_volunteers.campaign import start_campaign
    from xray_volunteers.drafting import LOCAL_ADDRESS, Wishes
    from xray_volunteers.terms import Asker

    wishes = Wishes(
        asker=Asker(who=who, contact=contact, purpose=purpose),
        address=address or LOCAL_ADDRESS,
        live=live,
        invited=invited,
        days=days,
        hours=hours,
        step=step,
        page=page,
        cards=cards,
        products=product or (),
        questions=question or (),
        currency=currency,
        about_people=ask or (),
    )
    terms = start_campaign(folder, _plugin(service, recipe, option), inputs, wishes, _moment(starts))
    print(_outline(terms), _people_needed(terms), "", sep="\n")
    if invited:
        print("Make a link for each person with `xray volunteers invite`.")
    else:
        print(f"The link to hand out: {terms.address}")
        print("With an open link, one person can join many times. --invited rules that out.")
    key(folder)
    if live and not address:
        print("Only this computer can reach that address. For a real campaign, start with --address URL.")
    print("The links work while `xray volunteers serve` runs on this folder.")


@app.command()
def serve(
    folder: Folder,
    port: Annotated[int, Option(metavar="N", min=0, max=65_535, help="0 takes a free one.")] = 8750,
    host: Annotated[str, Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    store: Annotated[list[str] | None, Option(metavar="URL", help="The extension's page in a store.")] = None,
) -> None:
    """Serve the campaign until Ctrl-C. Run it again to go on."""
    from xray_volunteers import server
    from xray_volunteers.campaign import open_campaign
    from xray_volunteers.drafting import LOCAL_ADDRESS

    for link in store or ():
        if not re.fullmatch(r"https://[\w.-]+/\S*", link):
            raise XRayError(f"--store is {link!r}. Give the extension's page, which starts with https://.")
    with (
        suppress(KeyboardInterrupt),
        open_campaign(folder) as campaign,
        server.listen(host, port) as listener,
    ):
        print(_outline(campaign.terms))
        if host not in ("127.0.0.1", "::1", "localhost"):
            print("The server itself does not encrypt. Let only your TLS proxy reach it.")
        print(f"Volunteers' address: {campaign.terms.address}")
        taken = listener.getsockname()[1]
        if campaign.terms.address == LOCAL_ADDRESS and f":{taken}/" not in LOCAL_ADDRESS:
            print(f"All links of this campaign lead there. To open one, change its port to {taken}.")
        print(f"Listening on {host}, port {taken}", flush=True)
        server.serve(campaign, listener, store or ())


@app.command()
def invite(folder: Folder, count: Annotated[int, Argument(metavar="N", min=1, max=20_000)]) -> None:
    """Print N links, each of which lets one person join."""
    from xray_volunteers.inbox import open_inbox

    with open_inbox(folder) as inbox:
        if not inbox.terms.invited:
            raise XRayError(f"{folder} has an open link. For invitations, start a campaign with --invited.")
        for code in inbox.new_invitations(count):
            print(f"{inbox.terms.address}#invitation={code}")


@app.command()
def key(folder: Folder) -> None:
    """Print a new link to the investigator's page. The old one stops working."""
    from xray_volunteers.inbox import open_inbox

    with open_inbox(folder) as inbox:
        link = f"{inbox.terms.address}investigator.html#key={inbox.new_investigator_key()}"
    print(f"Your own page, to keep to yourself: {link}")


@app.command()
def pack(
    folder: Folder,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the two archives.")],
    version: Annotated[
        str, Option(metavar="N.N", help="A store wants a higher one for each upload.")
    ] = "1.0",
) -> None:
    """Pack the extension for Chrome's and Firefox's stores."""
    from xray_volunteers import packing
    from xray_volunteers.inbox import open_inbox

    if not re.fullmatch(r"(0|[1-9]\d{0,3})(\.(0|[1-9]\d{0,3})){0,3}", version):
        raise XRayError(f"--version is {version!r}. Give numbers with dots between them, such as 1.1.")
    with open_inbox(folder) as inbox:
        print("Wrote", " and ".join(map(str, packing.pack(inbox.terms, out, version))))


@app.command()
def next_day(folder: Folder) -> None:
    """End the current day now, as in a pilot. The server then adds it to the study."""
    from xray_volunteers.inbox import open_inbox

    with open_inbox(folder) as inbox:
        day, days = inbox.begin_next_day(), inbox.terms.days
    print(f"It is now day {day} of {days}." if day <= days else "The campaign has ended.")


@app.command()
def rehearse(
    folder: NewFolder,
    service: Service = None,
    recipe: Recipe = None,
    option: Options = None,
    inputs: Inputs = None,
    days: Days = None,
    people: Annotated[int, Option(metavar="N", min=10, max=5000, help="How many join.")] = 100,
    ask: Asks = None,
    step: Step = "",
    product: Products = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="Of the simulated people's habits.")] = 1,
) -> None:
    """Run a campaign with simulated volunteers on a sandbox."""
    import asyncio

    from xray_volunteers import rehearsal
    from xray_volunteers.campaign import open_campaign, start_campaign
    from xray_volunteers.drafting import Wishes
    from xray_volunteers.terms import Asker

    wishes = Wishes(
        asker=Asker(who="A rehearsal", contact="nobody", purpose="To try a campaign."),
        invited=True,
        days=days,
        step=step,
        products=product or (),
        about_people=ask or (),
    )
    terms = start_campaign(folder, _plugin(service, recipe, option), inputs, wishes, time.time(), seed)
    typer.echo(f"{_outline(terms)}\n{_people_needed(terms)}", err=True)
    with open_campaign(folder) as campaign:
        asyncio.run(rehearsal.rehearse(campaign, people, seed, lambda line: typer.echo(line, err=True)))
    print(repr(xray_core.read_study(folder)))


def _plugin(service: str | None, recipe: Path | None, options: list[str] | None) -> xray_core.Plugin:
    for text in options or ():
        if "=" not in text:
            raise XRayError(f"--option is {text!r}. Write it as NAME=VALUE.")
    given = dict(text.split("=", 1) for text in options or ())
    if recipe and service in (None, "site"):
        return xray_core.load_service("site", {**given, "recipe": str(recipe)})
    if recipe or not service:
        raise XRayError("Say what to audit with one of --service NAME and --recipe FILE.")
    return xray_core.load_service(service, given)


def _moment(text: str) -> float:
    try:
        moment = datetime.fromisoformat(text).timestamp() if text else time.time()
    except (ValueError, OverflowError):
        raise XRayError(f"--starts is {text!r}. Give a time such as 2031-05-04T06:00+02:00.") from None
    if moment < time.time() - 3600:
        raise XRayError(f"--starts is {text}, which has passed. Give a later time, or leave it out.")
    return moment


def _outline(terms: Terms) -> str:
    where = terms.site if terms.live else f"a sandbox of {terms.site}"
    what = {"cards": "what they see", "price": "the price", "answer": "answers"}[terms.asks[0].what]
    pages = ", ".join(dict.fromkeys(ask.url for ask in terms.asks))
    size = f"Days: {terms.days}. Steps: {len(terms.steps)}."
    return f"A campaign on {where}. {size}\nPeople share {what} at {pages}"


def _people_needed(terms: Terms) -> str:
    if not terms.steps:
        return "With no steps, it shows no cause. Whatever fewer than 5 people see is left out."
    people, assumptions = _planned(len(terms.steps), terms.days)
    more = " Optional questions take a share of the evidence, so find some more." * bool(terms.questions)
    return f"{_TO_CONFIRM} about {people:,} people.{more}\n{assumptions}"


def _planned(steps: int, days: int) -> tuple[int, str]:
    """The number of people, and what that assumes."""
    placement = xray_core.plan(list(map(str, range(steps))), stepped=True, rounds=days, people=True)
    return placement["account"].nunique(), placement.attrs["assumptions"]
