"""Set the levels of a service's own factors before anything is measured, while steps can be mended."""

from __future__ import annotations

from xray_core.accounts import own_levels
from xray_core.audit.seeded_orders import shuffled
from xray_core.plugins.plugin import Plugin
from xray_core.workers.dispatcher import Dispatcher
from xray_core.workers.jobs import Job


def set_levels(dispatcher: Dispatcher, plugin: Plugin) -> None:
    """An account for which this fails tries again at the start of its next job."""
    study = dispatcher.study
    if not (names := [each.name for each in plugin.service.factors if each.name in study.config.factors]):
        return
    sql = """SELECT account FROM actions WHERE kind = ? AND outcome = 'ok'
        GROUP BY 1 HAVING count(DISTINCT target) = ?"""
    done = {name for (name,) in study.rows(sql, own_levels.KIND, len(names))}
    left = [account for account in dispatcher.active(study.accounts()) if account.name not in done]
    if not left:
        return
    with dispatcher.progress.step(f"Setting {' and '.join(names)}", len(left)) as advance:
        jobs = [Job("set_levels", account) for account in shuffled(study, left, "levels")]
        dispatcher.run(jobs, lambda result: advance(1))
