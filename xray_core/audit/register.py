"""Register a study's questions, before it has any data."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from hashlib import sha256

from xray_core.analysis.named.registration import Question, Registration, read_questions
from xray_core.audit.cost import Size
from xray_core.audit.expected_power import registered_outlook
from xray_core.audit.request import AuditRequest
from xray_core.errors import XRayError
from xray_core.model import Item, Service
from xray_core.spelling import counted
from xray_core.study.records import Config
from xray_core.study.store import Study


def questions_for(
    texts: Sequence[str], inputs: Sequence[Item], factors: Mapping[str, Sequence[str]]
) -> list[Question]:
    levels = {f"{name}={level}": "" for name, each in factors.items() for level in each}
    return read_questions(texts, {item.id: item.title for item in inputs} | levels)


def require_registrable(request: AuditRequest, inputs: Sequence[Item], config: Config) -> None:
    """Of a study that does not exist yet."""
    if request.expect:
        questions_for(request.expect, inputs, config.factors)
        _require_preparing(request)


def register(study: Study, request: AuditRequest) -> None:
    """To repeat the same questions changes nothing."""
    if not request.expect:
        return
    config, inputs = study.config, list(study.inputs().values())
    questions = questions_for(request.expect, inputs, config.factors)
    if document := study.setting("registration"):
        if set(questions) != set(Registration(document).questions):
            raise XRayError(
                f"{study.folder} has other questions registered, which cannot be changed. Leave out "
                "--expect to go on with those, or prepare a new study in another folder."
            )
        return
    if _has_begun(study):
        raise XRayError(
            f"{study.folder} has begun, so it is too late to register a question. Prepare a new study."
        )
    _require_preparing(request)
    # The digests fix the inputs, levels and options, which may be private, without giving them away.
    design = {
        "study": config.id,
        "service": config.service,
        "live": config.live,
        "design": "stepped" if config.stepped else "fixed",
        "accounts": len(study.accounts()),
        "rounds": config.rounds,
        "inputs": len(inputs),
        "inputs_sha256": _digest([item.id for item in inputs]),
        "factors": {name: len(levels) for name, levels in config.factors.items()},
        "levels_sha256": _digest(config.factors),
        "options_sha256": _digest(config.options),
        "seed": config.seed,
    }
    study.set("registration", Registration.of(questions, design).document)


def announcement(study: Study, service: Service) -> list[str]:
    if not (document := study.setting("registration")):
        return []
    registration, config = Registration(document), study.config
    if _has_begun(study):
        return [
            f"This study has data already. Its questions have the fingerprint {registration.fingerprint}."
        ]
    size = Size(config.stepped, len(study.inputs()), len(study.accounts()), config.rounds)
    return [
        f"Registered {counted(len(registration.questions), 'question')}:",
        *(f"  {question.text}" for question in registration.questions),
        *registered_outlook(registration.questions, size, service, config.factors),
        "XRay cannot know yet which columns and ids the site will show, so check their spelling in a pilot.",
        "Post this fingerprint of the questions, the design and the seed in public, before you start. "
        "It gives none of them away.",
        f"  {registration.fingerprint}",
    ]


def _has_begun(study: Study) -> bool:
    return bool(study.value("SELECT count(*) FROM pages") or study.units())


def _require_preparing(request: AuditRequest) -> None:
    if not request.prepare:
        raise XRayError(
            "A question is registered before any data exist. Add --prepare, post the fingerprint that XRay "
            "prints, and then start the audit."
        )


def _digest(value: object) -> str:
    return sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
