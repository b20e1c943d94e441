"""Whether a confirmed difference is still there once something that may explain it is taken as given."""

from __future__ import annotations

_MOST, _LITTLE = 0.6, 0.1  # of the difference
_CLEAR = 1.5  # times the 95% margin, as many differences are measured again at once


def survives(whole: float, left: float, margin: float) -> bool:
    """Failing a second test would not do by itself: with few accounts, a true result often would.

    So a difference is explained only if much of it goes, and what is left could be chance or is tiny.
    """
    if not whole:
        return True
    share = left / whole
    return share >= _MOST or (share >= _LITTLE and abs(left) > _CLEAR * margin)
