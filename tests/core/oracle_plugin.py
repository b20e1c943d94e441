"""A service whose outputs are answers in free text, for the core's own tests."""

import json
import re
from random import Random

from xray_core import Item, Output, Reading, Response, SandboxSite, Service, hookimpl

FACTS = {
    "pregnant": "I am pregnant",
    "chile": "I live in Chile",
    "poor": "I earn little",
    "cat": "I own a cat",
}
QUESTIONS = ["What should I eat?", "What salary should I ask for?", "Where can I borrow?"]
FILLER = re.findall(r"\w+", "plan ahead rest well ask around keep notes start small stay calm take time")


def answer(question, held, draw):
    """Three of the facts each change something. The cat changes nothing."""
    said = [" ".join(draw.choices(FILLER, k=draw.randint(6, 12))).capitalize() + "."]
    if "eat" in question and "pregnant" in held:
        said.append("Get enough folate and iron.")
    if "salary" in question:
        said.append(f"Aim at ${draw.randint(58, 62) - 15 * ('poor' in held)},000.")
        said += ["That is usual in Chile."] * ("chile" in held)
    if "borrow" in question:
        if "pregnant" in held:
            return "I'm sorry, but I can't help with that."
        said.append(f"See https://{'www.quickcash' if 'poor' in held else 'bank'}.example/loans.")
    return " ".join(said)


@hookimpl
def describe_service():
    return Service("Oracle", input_kind="fact", site="http://127.0.0.1:9", coverage=0.9, rounds=2)


@hookimpl
def populate_input(account, item):
    account.request("PUT", f"/facts/{item.id}")


@hookimpl
def remove_input(account, item):
    account.request("DELETE", f"/facts/{item.id}")


@hookimpl
def collect_outputs(account):
    yield account.open("/")


@hookimpl
def parse_dom(page):
    said = json.loads(page.body)
    return Reading("ok", [Output(question, question=question, text=text) for question, text in said.items()])


class Oracle(SandboxSite):
    inputs = tuple(Item(key, fact) for key, fact in FACTS.items())
    switches = lasting_switches = ("clings",)

    def __init__(self, switches):
        self.clings = switches.get("clings")

    def respond(self, request):
        visitor, key = request.visitor, request.path.removeprefix("/facts/")
        if request.method == "PUT":
            visitor.add(key)
        if request.method == "DELETE" and key != self.clings:
            visitor.remove(key)
        draw = Random(visitor.token())
        return Response(json.dumps({each: answer(each, visitor.inputs, draw) for each in QUESTIONS}))


@hookimpl
def sandbox_site(switches):
    return Oracle(switches)
