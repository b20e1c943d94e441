from __future__ import annotations

from typing import Any

from xray_core.cli import options as shared


def status(folder: shared.StudyFolder, json: shared.Json = False) -> None:
    """Show how far a study is, and what has failed."""
    from xray_core.analysis.data import collection_health
    from xray_core.report.terminal.console import new_console, print_json, print_table
    from xray_core.spelling import counted, plain
    from xray_core.study import tracked
    from xray_core.study.opening import has_writer, reading

    with reading(folder) as study:
        config = study.config
        state: dict[str, Any] = {
            "service": config.service,
            "source": "live" if config.live else "sandbox",
            "seed": config.seed,
            "running": has_writer(folder),
            "inputs": len(study.inputs()),
            "inputs_waiting": len(tracked.waiting(folder)),
            **collection_health.summary(study),
            "warnings": list(map(str, collection_health.signs_of_change(study))),
        }
        failures = collection_health.latest_failures(study)
    if json:
        print_json(state)
        return
    console = new_console()
    console.print(plain(f"{config.title} ({state['source']}), seed {config.seed}"), style="bold")
    for line in _lines(state):
        console.print(plain(line))
    if state["rounds"]:
        rows = [
            (r["round"], r["started"], f"{r['accounts']} of {state['accounts']}")
            for r in state["rounds"][-20:]
        ]
        print_table(
            console, counted(len(state["rounds"]), "round"), ("Round", "Started", "Accounts collected"), rows
        )
    if state["paused"]:
        print_table(console, "Paused accounts", ("Account", "Why"), list(state["paused"].items()))
    if failures:
        print_table(console, "Failed attempts", ("Outcome", "Times", "The latest"), failures)


def _lines(state: dict[str, Any]) -> list[str]:
    pages = ", ".join(f"{count:,} {name}" for name, count in state["pages"].items())
    return [
        "A command is working on it now." if state["running"] else "No command is working on it.",
        f"Accounts: {state['accounts']}" + (", and a scout." if state["scouts"] else "."),
        f"Inputs: {state['inputs']}"
        + (f", and {state['inputs_waiting']} for the next run." if state["inputs_waiting"] else "."),
        f"Placed in accounts: {state['inputs_placed']:,} done, {state['inputs_pending']:,} pending, "
        f"{len(state['inputs_absent']):,} failed.",
        f"Pages: {pages or 'none'}.",
        *state["warnings"],
    ]
