"""What is true of a whole account, though a table says it row by row: its block, cluster and treatments."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from xray_core.files.tables.sources import Source
from xray_core.files.tables.table_reader import shown

ByAccount = dict[str, str]


def per_account(source: Source, accounts: pd.Series[str], column: pd.Series[str], name: str) -> ByAccount:
    """Each account's one value, if it has any. It may be written on just one of the account's rows."""
    who, codes, cells = accounts.cat.codes.to_numpy(), column.cat.codes.to_numpy(), column.cat.categories
    filled = np.asarray(cells != "")[codes]
    owners, rows = np.unique(who[filled], return_index=True)
    first = np.full(len(accounts.cat.categories), -1)
    first[owners] = codes[filled][rows]
    if (clash := filled & (codes != first[who])).any():
        row = int(clash.argmax())
        account, here, above = map(shown, (accounts.iloc[row], cells[codes[row]], cells[first[who[row]]]))
        raise source.error_at(
            pd.Series(clash, index=column.index),
            f"account {account} is in {name} {here} here, but in {above} above. Give each account one {name}."
            if name in ("block", "cluster")
            else f"account {account} has the {name} {here} here, but {above} above. A factor must stay the "
            "same within an account. If the column describes what was shown, use --by; if one name stands "
            "for several accounts, give each its own.",
        )
    return dict(zip(accounts.cat.categories[owners], cells[first[owners]], strict=True))


def with_factors(
    placement: pd.DataFrame, factors: Mapping[str, ByAccount], accounts: pd.Series[str]
) -> pd.DataFrame:
    """The placement with a row for each level that an account has. `accounts` is its own column, as text."""
    firsts = placement[~accounts.duplicated().to_numpy()]
    names = accounts.drop_duplicates().tolist()
    parts = [placement] if "input" in placement else []
    for factor, levels in factors.items():
        held = firsts.assign(input=[f"{factor}={levels[name]}" if name in levels else "" for name in names])
        parts.append(held.assign(from_round=1) if "from_round" in held else held)
    joined = pd.concat([part.astype({"input": object}) for part in parts], ignore_index=True)
    return joined.drop_duplicates(["account", "input"], ignore_index=True).astype({"input": "category"})


def clusters_of(accounts: pd.Series[str], clusters: ByAccount) -> pd.Categorical:
    """A cluster for each row. An account that was given none is one by itself."""
    names = [clusters.get(name) or f"(alone {at})" for at, name in enumerate(accounts.cat.categories, 1)]
    return pd.Categorical(np.array(names, dtype=object)[accounts.cat.codes.to_numpy()])


def about_gaps(factors: Mapping[str, ByAccount], accounts: int) -> list[str]:
    return [
        f"The {factor} is empty for {accounts - len(levels):,} of {accounts:,} accounts. They count as "
        "having none of its levels; if it is unknown for them, remove their rows."
        for factor, levels in factors.items()
        if len(levels) < accounts
    ]
