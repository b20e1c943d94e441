"""Give each output the closest topic, or none if nothing is close."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from xray_core.analysis.topics.sentences import SentenceModel
from xray_core.analysis.topics.texts import Topic
from xray_core.files.data.labels import Drafted
from xray_core.progress import Progress

THRESHOLD = 0.25  # a cosine; docs/data.md has what other values gave

# Such as B00X4WHP5E: the model would find a meaning in it all the same.
_CODE = re.compile(r"[\W\d_]*|(?=.*\d|.*[a-z][A-Z].*[a-z][A-Z])[A-Za-z\d_-]+")


def draft(
    titles: Mapping[str, str],
    topics: Sequence[Topic],
    model: SentenceModel,
    progress: Progress,
    threshold: float = THRESHOLD,
) -> list[Drafted]:
    """A row for each output, by topic and with the surest first, so that doubtful rows lie together."""
    words = {output: _words(output, title) for output, title in titles.items()}
    texts = sorted(set(words.values()) - {""})
    if codes := sum(not text for text in words.values()):
        progress.warn(
            f"{codes:,} of {len(words):,} outputs have no title, and an id that is only a code, so they get "
            "no topic. If a column of your data has their titles, name it with --column title=NAME."
        )
    targets = model.directions([description for _, description in topics])
    closest: dict[str, tuple[str, float | None]] = {"": ("", None)}
    with progress.step("Labelling the outputs", len(texts)) as advance:
        for places, directions in model.batches(texts):
            for at, scores in zip(places, directions @ targets.T, strict=True):
                closest[texts[at]] = topics[int(scores.argmax())][0], round(float(scores.max()), 2)
            advance(len(places))
    rows = []
    for output, title in titles.items():
        topic, score = closest[words[output]]
        rows.append(
            Drafted(output, title, topic if score is not None and score >= threshold else "", topic, score)
        )
    return sorted(rows, key=lambda row: (row.score is None, row.closest, -(row.score or 0), row.output))


def _words(output: str, title: str) -> str:
    if title.strip() and title != output:
        return title
    return "" if _CODE.fullmatch(output) else output
