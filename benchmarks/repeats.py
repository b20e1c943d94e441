"""How often `compare` names a rule that was removed, and any other. It audits the example shop's sandbox.

python -m benchmarks.repeats [PAIRS] [FIRST SEED]
"""

from __future__ import annotations

import sys
from collections import Counter
from contextlib import redirect_stderr
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import xray_core

DESIGNS = (("stepped", 8), ("stepped", 12), ("fixed", 32))


def pair(design: str, accounts: int, seed: int, folder: Path) -> Counter[str]:
    """The repeat has other accounts, and so other luck, but the same rules but one."""

    def audit(name: str, switches: dict[str, str]) -> xray_core.Analysis:
        names = [f"{name}-{number}" for number in range(accounts)]
        stepped = design == "stepped"
        return xray_core.run(
            "site",
            study=folder / name,
            accounts=names,
            seed=seed,
            stepped=stepped,
            matching=False,
            sandbox=switches,
        )

    findings = audit("first", {}).findings
    proven = findings[
        findings["confirmed"] & (findings["proven"].str.len() > 0) & findings["side_effect"].isna()
    ]
    removed = proven["output"].sample(random_state=seed).item()
    audit("repeat", {"untargeted": removed})
    results = xray_core.compare(folder / "first", folder / "repeat").results
    # The share of the output's own advertiser or brand rests on the same rule.
    seen = xray_core.read_study(folder / "first").observations.query("output == @removed")
    own = results["value"].isin([removed, *seen["advertiser"], *seen["brand"]])
    verdict, others = (
        results.loc[own & (results["measure"] == "output"), "verdict"],
        results.loc[~own, "verdict"],
    )
    return Counter(
        {
            "named as stopped": int((verdict == "stopped").any()),
            "said to hold": int((verdict == "held").any()),
            "unsettled": int((verdict == "unsettled").any()),
            "another stopped": int((others == "stopped").any()),
            "another changed or new": int(others.isin(["changed", "new"]).any()),
        }
    )


def measured(pairs: int = 10, first: int = 1) -> pd.DataFrame:
    rows = []
    for design, accounts in DESIGNS:
        tally = Counter[str]()
        for seed in range(first, first + pairs):
            with TemporaryDirectory() as folder, redirect_stderr(StringIO()):
                tally.update(pair(design, accounts, seed, Path(folder)))
        rows.append({"design": design, "accounts": accounts, "pairs": pairs, **tally})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    print(measured(*map(int, sys.argv[1:])).to_string(index=False))
