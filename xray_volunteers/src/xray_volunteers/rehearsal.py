"""Simulated volunteers, who use a sandbox and the campaign's real routes, a day at a time.

They have a past, skip steps, miss days and give up. The service's parser stands in for the extension.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

import httpx

from xray_core import Account, InputFailed, Item, Output, SandboxRun, XRayError
from xray_volunteers.campaign import Campaign
from xray_volunteers.findings import Findings
from xray_volunteers.routes import application
from xray_volunteers.shares import LONGEST_ANSWER, LONGEST_LINE, MOST_CARDS
from xray_volunteers.terms import Ask, Terms

HAD_ALREADY, DOES_A_STEP, COMES_ON_A_DAY, GIVES_UP, WITHDRAWS, TYPES_PRICES = 0.25, 0.85, 0.8, 0.3, 0.02, 0.3


@dataclass(frozen=True)
class Person:
    name: str  # on the sandbox
    token: str
    last_day: int
    types: bool


async def rehearse(campaign: Campaign, people: int, seed: int, say: Callable[[str], None]) -> None:
    if not campaign.sandbox:
        raise XRayError("Only a campaign on a sandbox can be rehearsed.")
    transport = httpx.ASGITransport(application(campaign, Findings(campaign.folder), ()))
    async with httpx.AsyncClient(transport=transport, base_url="http://rehearsal") as client:
        crowd = _Crowd(client, campaign.terms, campaign.sandbox, Random(seed))
        invitations = campaign.inbox.new_invitations(people)
        joined = [await crowd.join(f"person-{number}", code) for number, code in enumerate(invitations, 1)]
        for day in range(1, campaign.terms.days + 1):
            shared = sum([await crowd.spend_day(person, day) for person in joined])
            say(f"Day {day}: {shared} of {people} people shared.")
            campaign.inbox.begin_next_day()
        for person in joined:
            await crowd.perhaps_withdraw(person)
    campaign.today()


class _Crowd:
    def __init__(self, client: httpx.AsyncClient, terms: Terms, sandbox: SandboxRun, draw: Random) -> None:
        self._client, self._terms, self._sandbox, self._draw = client, terms, sandbox, draw
        known = {item.id: item for item in sandbox.inputs}
        self._items = {
            step.input: known.get(step.input, Item(step.input, step.title)) for step in terms.steps
        }

    async def join(self, name: str, invitation: str) -> Person:
        draw, days = self._draw, self._terms.days
        last_day = draw.randint(1, days) if draw.random() < GIVES_UP else days
        person = Person(name, draw.randbytes(16).hex(), last_day, draw.random() < TYPES_PRICES)
        answers = {question: draw.choice(each) for question, each in self._terms.questions.items()}
        joining = {"token": person.token, "agreed": True, "invitation": invitation, "answers": answers}
        await self._call(person, "POST", "join", joining)
        with self._sandbox.account(name, 1) as account:
            for key in self._items:
                if draw.random() < HAD_ALREADY:
                    self._take(account, key)
        return person

    async def spend_day(self, person: Person, day: int) -> bool:
        """Whether they shared anything."""
        if day > person.last_day or self._draw.random() >= COMES_ON_A_DAY:
            return False
        with self._sandbox.account(person.name, day) as account:
            for step in (await self._call(person, "GET", "me"))["steps"]:
                if step["day"] == day:
                    done = self._draw.random() < DOES_A_STEP and self._take(account, step["input"])
                    said = {"input": step["input"], "state": "done" if done else "skipped"}
                    await self._call(person, "PUT", "step", said)
            shares = [self._look(account, ask, person) for ask in self._terms.asks]
        for number, share in enumerate(shares):
            if share:
                await self._call(person, "PUT", f"shares/{day}/{number}", share)
        return any(shares)

    async def perhaps_withdraw(self, person: Person) -> None:
        if self._draw.random() < WITHDRAWS:
            await self._call(person, "DELETE", "me")

    def _take(self, account: Account, key: str) -> bool:
        try:
            account.populate_input(self._items[key])
        except InputFailed:
            return False
        return True

    def _look(self, account: Account, ask: Ask, person: Person) -> dict[str, Any] | None:
        if ask.what == "answer":
            outputs = (each for page in account.collect_outputs() for each in account.read(page).outputs)
            answer = next((each.text for each in outputs if each.question == ask.question), "")
            return {"typed": True, "answer": answer[:LONGEST_ANSWER]} if answer else None
        if ask.what == "cards" and not self._terms.cards:  # they may stand in frames, which the plugin opens
            shown = account.read(next(iter(account.collect_outputs()))).outputs[:MOST_CARDS]
            names = [each.title[:LONGEST_LINE] for each in shown if each.title]
            return {"typed": True, "names": names} if names else None
        reading = account.read(account.open(self._sandbox.address(ask.url)))
        if ask.what == "price":
            price = reading.subject and reading.subject.price
            return {"typed": person.types, "price": f"{price.amount} {price.currency}"} if price else None
        cards = self._cards(reading.outputs)[:MOST_CARDS]
        return {"typed": False, "cards": cards} if cards else None

    def _cards(self, outputs: Sequence[Output]) -> list[dict[str, Any]]:
        kinds, cards = [sort.kind for sort in self._terms.cards], []
        for place, output in enumerate(outputs, 1):
            if output.kind in kinds:
                sort = self._terms.cards[kinds.index(output.kind)]
                price = output.price if sort.price else None
                cards.append(
                    {
                        "sort": kinds.index(output.kind),
                        "position": output.position or place,
                        "key": (f"//{output.id}" if output.id.find("/") > 0 else output.id)[:LONGEST_LINE],
                        "title": output.title[:LONGEST_LINE],
                        "price": f"{price.amount} {price.currency or ''}" if price else "",
                        "attributes": {k: v for k, v in output.attributes.items() if k in sort.attributes},
                    }
                )
        return cards

    async def _call(self, person: Person, method: str, route: str, body: object = None) -> Any:
        headers = {"Authorization": f"Bearer {person.token}"}
        reply = await self._client.request(method, f"/api/{route}", json=body, headers=headers)
        if reply.is_error:
            raise XRayError(f"The server refused a simulated volunteer: {reply.json()['error']}")
        return reply.json()
