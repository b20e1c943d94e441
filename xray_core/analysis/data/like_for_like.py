"""Keep only those prices of a product that are for the same thing, and say which prices are missing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from xray_core.analysis.note import Note, obstacle

TERMS = {"variant": "variant", "price_kind": "kind of price"}  # attributes, and what a reader calls them
_MOST_NAMED = 3


def like_for_like(seen: pd.DataFrame, products: Mapping[str, str]) -> tuple[pd.DataFrame, list[Note]]:
    """Blank the prices that are not on their product's commonest terms. `products` has titles, by id.

    A blank term is unknown, and agrees with any other: a page may name the variant at its usual price only.
    """
    if not products:
        return seen, []
    notes = list(_about_missing(seen, products))
    for column, noun in TERMS.items():
        if column not in seen:
            continue
        stated = seen["output"].isin(list(products)) & seen["price"].notna() & (seen[column] != "")
        rows = seen.loc[stated, ["output", column]].dropna().astype(str)
        usual = rows.groupby("output")[column].transform(lambda terms: terms.mode()[0])
        if (others := rows[rows[column] != usual]).empty:
            continue
        seen = seen.assign(price=seen["price"].mask(seen.index.isin(others.index)))
        first = others.index[0]
        notes.append(
            obstacle(
                "other_terms",
                f"Prices that were not compared, as the page showed another {noun} than usual: "
                f"{len(others):,}. For example, “{products[others['output'][first]]}” had "
                f"“{others[column][first]}” in place of “{usual[first]}”. Who is shown which was not tested.",
            )
        )
    return seen, notes


def about_fees(seen: pd.DataFrame, outputs: Mapping[str, tuple[str, str]]) -> Iterator[Note]:
    """A fee that some are spared has one price wherever it is seen, which must not pass for "the same"."""
    fees, totals = ([key for key, (_, its) in outputs.items() if its == kind] for kind in ("fee", "total"))
    if not fees:
        return
    billed = len(seen.loc[seen["output"].isin(totals), ["account", "round"]].drop_duplicates())
    for fee in fees:
        charged = seen.loc[seen["output"] == fee, ["account", "round"]].drop_duplicates()
        if 0 < len(charged) < billed:
            yield Note(
                "fee_for_some",
                f"“{outputs[fee][0]}” was charged in only {len(charged):,} of the {billed:,} visits that "
                "showed a total. Its price is compared among those visits alone.",
            )


def _about_missing(seen: pd.DataFrame, products: Mapping[str, str]) -> Iterator[Note]:
    visits = len(seen[["account", "round"]].drop_duplicates())
    priced = seen.loc[seen["price"].notna(), ["output", "account", "round"]].drop_duplicates()
    counts = priced["output"].value_counts()
    listed = set(seen["output"].unique()) & products.keys()
    lacking = sorted((counts[key], products[key]) for key in listed if counts[key] < visits)
    if lacking:
        named = [f"“{title}” in {visits - read:,}" for read, title in lacking[:_MOST_NAMED]]
        more = f", and {len(lacking) - _MOST_NAMED:,} more in some" * (len(lacking) > _MOST_NAMED)
        yield Note("missing_prices", f"Of {visits:,} visits, no price was read for {', '.join(named)}{more}.")
