"""Set what the pages said of personalised prices against what was found. It is a record, and no verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import pandas as pd

from xray_core.analysis.claim import PriceClaim
from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.note import Note
from xray_core.spelling import counted

ATTRIBUTE, NONE = "notice", "none"  # any other value says where the notice stood
_NOTICE = "notice of personalised pricing"
_NO_PROOF = "Not finding a notice proves nothing: it may be in other words, in a picture or on another page."
_NO_VERDICT = "XRay draws no legal conclusion."


def about_notices(claims: Sequence[PriceClaim], dataset: Dataset) -> Iterator[Note]:
    seen = dataset.observations
    if ATTRIBUTE not in dataset.record.attributes or ATTRIBUTE not in seen:
        return
    products = {claim.subject for claim in claims if dataset.described(claim.subject)[1] == "product"}
    rows = seen.loc[seen["output"].isin(products), ["output", "account", ATTRIBUTE]].dropna().astype(str)
    rows = rows[rows[ATTRIBUTE] != ""].assign(told=lambda rows: rows[ATTRIBUTE] != NONE)
    by_account = rows.groupby(["output", "account"])["told"].any()
    read, told = set(rows["output"]), set(rows.loc[rows["told"], "output"])
    to_some = told & set(rows.loc[~rows["told"], "output"])
    differed = read & {claim.subject for claim in claims if claim.varied or claim.confirmed}

    def some(outputs: set[str]) -> str:
        title = dataset.described(min(outputs))[0]
        return f"“{title}”" if len(outputs) == 1 else f"{counted(len(outputs), 'product')}, such as “{title}”"

    if silent := differed - told:
        yield Note(
            "notice_not_seen",
            f"No {_NOTICE} was seen where prices differed between visitors: on {some(silent)}. {_NO_PROOF} "
            f"A difference need not rest on personal data, and {_NO_VERDICT}",
        )
    if announced := (differed & told) - to_some:
        yield Note(
            "notice_and_difference",
            f"Every visitor was shown a {_NOTICE} where prices differed: on {some(announced)}. {_NO_VERDICT}",
        )
    if even := told - differed:
        yield Note(
            "notice_no_difference",
            f"A {_NOTICE} was seen, but no difference between these visitors was found, on {some(even)}. "
            f"Prices may still follow something that this audit did not vary. {_NO_VERDICT}",
        )
    if to_some:
        yield Note(
            "notice_to_some",
            f"A {_NOTICE} was seen in only some of the visits to {some(to_some)}. "
            f"{_who_was_told(by_account[min(to_some)])} {_NO_PROOF} {_NO_VERDICT}",
        )


def _who_was_told(told: pd.Series[bool]) -> str:
    return f"Of the {counted(len(told), 'visitor')} to that product, {told.sum():,} saw it at least once."
