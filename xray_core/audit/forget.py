"""The deletion audit: remove inputs from a random half of their holders, and collect again."""

from __future__ import annotations

from collections.abc import Sequence

from xray_core.analysis.results.analyzing import of_study
from xray_core.analysis.results.deletion import key_of, text_to_test_again
from xray_core.audit.collect import collect_rounds
from xray_core.audit.fill import change_inputs
from xray_core.audit.seeded_orders import shuffled
from xray_core.commands import quoted
from xray_core.errors import XRayError
from xray_core.plugins.plugin import Plugin, implements
from xray_core.study.store import Study
from xray_core.workers.dispatcher import Dispatcher

ROUNDS = 8  # more than an audit's, since each is only the pages that show no input


def forget(
    dispatcher: Dispatcher, plugin: Plugin, only: Sequence[str], rounds: int | None, *, remove_only: bool
) -> None:
    study = dispatcher.study
    if not implements(plugin, "remove_input"):
        raise XRayError(f"The {plugin.name} plugin cannot remove inputs: it needs the remove_input hook.")
    if not plugin.service.remembers:
        raise XRayError(
            f"In {study.folder} XRay itself keeps the inputs, and sends them again at every visit, so the "
            "service has nothing to forget. Nothing was removed. Audit one that has a memory of its own."
        )
    if not study.setting("deletion"):
        _choose_removals(study, only)
    elif only and list(only) != study.setting("deletion")["only"]:
        raise XRayError(
            f"{study.folder} has had its removals chosen already. Repeat the command without --input."
        )
    if rounds:
        study.set("deletion", {**study.setting("deletion"), "rounds": rounds})
    change_inputs(dispatcher, "removal", study.accounts(), "Removing inputs")
    if pending := sum(map(len, study.cells("removal", "pending").values())):
        dispatcher.progress.warn(
            f"Removals still pending: {pending}. Repeat the command with --remove-only until none is, "
            "or the service has no time to forget those."
        )
    if remove_only:
        done = sum(map(len, study.cells("removal", "done").values()))
        dispatcher.progress.say(
            f"Removals done: {done}. Repeat the command without --remove-only to collect again."
        )
        return
    # No input is opened: that would put it back, or favour the accounts that kept it.
    wanted = study.setting("deletion")["rounds"]
    collect_rounds(dispatcher, "deletion", wanted, contexts=0, list_length=plugin.service.list_length)


def _choose_removals(study: Study, only: Sequence[str]) -> None:
    if study.config.stepped:
        raise XRayError(
            f"{study.folder} is a stepped study, so in the end every account holds every input. A deletion "
            "audit needs accounts that never had it, to tell targeting that persists from an output that "
            "everybody gets. Run an audit without --stepped, and use `xray forget` on that."
        )
    units = study.units()
    for key in set(only) - study.inputs().keys():
        raise XRayError(
            f"{study.folder} has no input {key!r}. `xray analyze {quoted(study.folder)} --json` lists them."
        )
    allowed = {unit for unit, members in units.items() if not only or set(members) & set(only)}
    result = of_study(study)
    of_text = [claim for claim in text_to_test_again(result.effects) if claim.rule.units[0] in allowed]
    findings = {
        finding.subject: behind
        for finding in result.findings
        if finding.stated and finding.verdict == "targeted"
        if (behind := allowed.intersection(finding.rule.units))
    }
    if not (findings or of_text):
        raise XRayError(
            f"{study.folder} has no confirmed targeting{' by those inputs' if only else ''}, "
            "so there is none "
            "whose end could be seen. Nothing was removed."
        )
    held = study.cells("arrival", "done")
    with study.transaction():
        for unit in sorted({claim.rule.units[0] for claim in of_text}.union(*findings.values())):
            holders = [m.name for m in study.accounts() if set(units[unit]) & set(held.get(m.name, ()))]
            for name in shuffled(study, holders, "removal", unit)[: len(holders) // 2]:
                for key in set(units[unit]) & set(held[name]):
                    study.settle("removal", name, key, "pending")
        rounds = max(ROUNDS, study.config.rounds)
        tested = {"outputs": sorted(findings), "effects": list(map(key_of, of_text))}
        study.set("deletion", {**tested, "only": list(only), "rounds": rounds})
