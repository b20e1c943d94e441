"""When each row was seen, and each account collected."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xray_core.analysis.data.tables import Tables, ids
from xray_core.engine.arrays import Floats
from xray_core.errors import XRayError


def account_clock(observations: pd.DataFrame, tables: Tables) -> Floats | None:
    """The mean time of each account's visits or, failing that, their mean round."""
    if "time" not in observations and "round" not in observations:
        return None
    rounds = ids(observations, "round")
    moments = seconds(observations)
    if np.isnan(moments).all():
        numbers = pd.to_numeric(pd.Series([*rounds.names, ""]), errors="coerce").to_numpy(dtype=float)
        moments = numbers[rounds.codes]
    if not (known := ~np.isnan(moments)).any():
        return None
    visits = pd.Series(np.rint(moments[known] - moments[known].min()))
    by_visit = visits.groupby([tables.account_of_row[known], rounds.codes[known]]).mean()
    return by_visit.groupby(level=0).mean().reindex(range(len(tables.accounts))).to_numpy(dtype=float)


def seconds(observations: pd.DataFrame) -> Floats:
    if "time" not in observations:
        return np.full(len(observations), np.nan)
    given = observations["time"]
    if pd.api.types.is_numeric_dtype(given):
        return given.to_numpy(dtype=float, na_value=np.nan)
    if not pd.api.types.is_datetime64_any_dtype(given):
        given = given.astype(object).where(given.notna() & (given != ""), None)
    times = pd.to_datetime(given, errors="coerce", utc=True, format="ISO8601")
    if (bad := (times.isna() & given.notna()).to_numpy()).any():
        row = int(bad.argmax())
        raise XRayError(
            f"Row {observations.index[row]} of the observations has the time {str(given.iloc[row])!r}. "
            "Write times like 2024-05-31 14:30:00, or convert the column with pandas.to_datetime."
        )
    return (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)
