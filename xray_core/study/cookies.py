"""Which accounts had the same value of each cookie. No value is kept, nor anything to guess one from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from xray_core.study.store import Study

Groups = Sequence[Sequence[str]]  # of accounts. Those that lack the cookie are a group too.
_KEY = "cookie_groups"


def keep_cookie_groups(study: Study, digests: Mapping[str, Mapping[str, str]]) -> None:
    """From one round's digests, by account and cookie, unless an earlier round covered more accounts."""
    if len(digests) < max(2, study.setting(_KEY, {}).get("accounts", 0)):
        return
    dividing = {}
    for cookie in sorted({cookie for own in digests.values() for cookie in own}):
        by_value = defaultdict(list)
        for account in sorted(digests):
            by_value[digests[account].get(cookie)].append(account)
        # That leaves out session ids, and a name that is one visitor's own.
        shared = any(value and len(group) > 1 for value, group in by_value.items())
        if shared and 1 < len(by_value) <= len(digests) / 2:
            dividing[cookie] = list(by_value.values())
    study.set(_KEY, {"accounts": len(digests), "cookies": dividing})


def cookie_groups(study: Study) -> dict[str, Groups]:
    return dict(study.setting(_KEY, {}).get("cookies", {}))
