"""What people say of themselves was not drawn at random, so a difference by it is never confirmed."""

from __future__ import annotations

from xray_core.analysis.claim import Status
from xray_core.analysis.claims.one_look import Analysed
from xray_core.spelling import joined


def hold_back_unassigned(look: Analysed) -> None:
    record = look.design.dataset.record
    if not record.people or look.window.stepped:
        return
    # In a study of people, only the steps are drawn, and they are tested in a window of their own.
    for claim in (*look.findings, *look.prices, *look.effects):
        for cause in claim.causes:
            if cause.passed:
                named = sorted({unit.partition("=")[0] for unit in cause.rule.units} or record.factors)
                cause.status, cause.proven, cause.side_effect = Status.HELD_BACK, (), None
                cause.note = (
                    f"Chance does not explain it, but nobody assigned {joined(named)}. Anything else in "
                    "which these people differ may be the cause."
                )
