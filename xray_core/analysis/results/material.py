"""All that an analysis is made from. A study gives it, and so do tables and a published folder."""

from __future__ import annotations

from dataclasses import dataclass, field

from xray_core.analysis.data import collection_health
from xray_core.analysis.data.column_choices import Questions
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.floor import with_floor
from xray_core.analysis.data.intake import asked_of_study
from xray_core.analysis.data.study_tables import from_study
from xray_core.analysis.results.deletion import Removals, removals, waited
from xray_core.analysis.results.price_cookie import Cookies, candidate_cookies
from xray_core.analysis.results.result import Origin, StudyFacts
from xray_core.study.store import Study


@dataclass(frozen=True)
class Material:
    origin: Origin
    dataset: Dataset
    cookies: Cookies = field(default_factory=lambda: Cookies({}))
    facts: StudyFacts | None = None
    removals: Removals | None = None


def material_of(study: Study, questions: Questions | None = None) -> Material:
    config = study.config
    origin = Origin(
        source="live" if config.live else "sandbox",
        service=config.service,
        title=config.title,
        input_kind=config.input_kind,
    )
    collected = from_study(study)
    dataset = asked_of_study(with_floor(collected) if config.people else collected, questions or Questions())
    removed = removals(study)
    facts = StudyFacts(
        folder=study.folder,
        site=config.site,
        browsers=study.setting("browsers", []),
        collection=collection_health.summary(study),
        collected_with=study.runs()[-1]["versions"],
        conditions=study.setting("conditions", []),
        waited_after_deletion=waited(study) if removed else None,
    )
    return Material(origin, dataset, candidate_cookies(study), facts, removed)
