"""A lead on a lasting difference in price: a cookie whose values divide the accounts in the same way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xray_core.analysis.claim import PriceClaim
from xray_core.analysis.claims.one_look import Analysed
from xray_core.analysis.data.tables import listing
from xray_core.analysis.note import Note
from xray_core.analysis.results.price_spread import among_alike
from xray_core.engine.arrays import Ints
from xray_core.engine.effects.same_division import Division, division
from xray_core.engine.effects.spread import ACCOUNT
from xray_core.spelling import counted
from xray_core.study.cookies import Groups, cookie_groups
from xray_core.study.store import Study

MOST_LUCK = 0.01  # the chance of any lead by luck, over all cookies and all the ways that prices divide
MOST_ACCOUNTS = 200  # every pair is compared


@dataclass(frozen=True)
class Cookies:
    groups: Mapping[str, Groups]  # by cookie
    # By account. A factor may move a price without being confirmed, so only like is compared with like.
    levels: Mapping[str, str] = field(default_factory=dict)


def candidate_cookies(study: Study) -> Cookies:
    """Without those that only repeat a factor, or an input, that the audit itself gave."""
    accounts, held = study.accounts(), study.cells("arrival", "done")
    given: list[Mapping[str, object]] = [
        *({each.name: each.levels.get(factor) for each in accounts} for factor in study.config.factors),
        *({each.name: key in held.get(each.name, ()) for each in accounts} for key in study.units()),
    ]
    others = {
        cookie: groups
        for cookie, groups in cookie_groups(study).items()
        if not any(_follows(groups, values) for values in given)
    }
    return Cookies(others, {each.name: repr(sorted(each.levels.items())) for each in accounts})


def about_cookies(
    looks: Sequence[Analysed], claims: Sequence[PriceClaim], cookies: Cookies
) -> Iterator[Note]:
    if not cookies.groups:
        return
    look = looks[-1]
    alike: dict[tuple[tuple[str, ...], ...], list[str]] = defaultdict(list)
    for cookie, groups in cookies.groups.items():
        alike[tuple(map(tuple, groups))].append(cookie)
    known = {name for group in next(iter(alike)) for name in group}
    names = [name for name in look.tables.accounts if name in known][:MOST_ACCOUNTS]
    accounts = np.array([look.tables.accounts.index(name) for name in names], int)
    strata = np.unique([cookies.levels.get(name, "") for name in names], return_inverse=True)[1]
    divisions = _divisions(looks, claims, accounts, strata)
    # Products for which the same pairs paid apart are one question.
    questions = len({np.stack([d.first, d.second])[:, d.apart].tobytes() for d in divisions}) * len(alike)
    for groups, same in alike.items():
        label_of = {name: label for label, group in enumerate(groups) for name in group}
        labels = np.array([label_of[name] for name in names], int)
        if not (fitting := [each for each in divisions if each.fits(labels)]):
            continue
        fullest = max(fitting, key=lambda each: len(each.apart))
        if fullest.luck(labels, look.design.seed) * questions <= MOST_LUCK:
            yield _lead(same, len(np.union1d(fullest.first, fullest.second)), len(fitting))


def _divisions(
    looks: Sequence[Analysed], claims: Sequence[PriceClaim], accounts: Ints, strata: Ints
) -> list[Division]:
    """For each price that follows the account, among those who are alike in its confirmed causes."""
    if not (prices := looks[-1].observed.prices):
        return []
    claim_of = {(claim.subject, claim.currency): claim for claim in claims}
    own = {at: claim_of[product] for at, product in enumerate(prices.products) if product in claim_of}
    lasting = [at for at, claim in own.items() if claim.spread.follows == ACCOUNT or claim.spread.among_alike]
    seen = among_alike(looks, looks[-1], prices, {at: own[at] for at in lasting if own[at].confirmed})
    return [division(seen, at, accounts, strata) for at in lasting]


def _follows(groups: Groups, values: Mapping[str, object]) -> bool:
    """Whether an account's value tells which group it is in."""
    pairs = {(values.get(name), label) for label, group in enumerate(groups) for name in group}
    return len(pairs) == len({value for value, _ in pairs})


def _lead(cookies: list[str], accounts: int, products: int) -> Note:
    return Note(
        "price_cookie",
        f"A lead: the values of the {'cookie' if len(cookies) == 1 else 'cookies'} {listing(cookies)} divide "
        f"{accounts} accounts just as the lasting difference in the price of {counted(products, 'product')} "
        "does. XRay changed no cookie, so that shows no cause: a cookie may only record a choice that was "
        "made some other way.",
    )
