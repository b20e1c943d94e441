"""In a study of people, leave out what too few of them saw, and groups that are too small.

It is done before anything is tested, so no result, report or export can hold what was left out. It never
looks at who was asked for what, so the tests stay valid.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from xray_core.analysis.data.dataset import Dataset
from xray_core.analysis.data.seen_by_most import seen_by_most
from xray_core.analysis.note import Note, caveat
from xray_core.errors import XRayError
from xray_core.spelling import counted, joined
from xray_core.study.people import TITLE_SEEN

FLOOR = 5  # people
_MORE_THAN_SLIPS = 0.1  # of those who gave a product's price on one day
# Chinese and Japanese have no spaces, so each of their characters counts as a word.
_WORD = re.compile(r"[\u3040-\u9fff]|[^\W\u3040-\u9fff]+")
_RULE = f"To protect volunteers, what fewer than {FLOOR} of them saw is left out, as are groups that small."


def with_floor(dataset: Dataset) -> Dataset:
    seen, record = dataset.observations, dataset.record
    if (people := seen["account"].nunique()) < FLOOR:
        raise XRayError(
            f"Only {counted(people, 'volunteer')} sent anything so far, and nothing is shown of fewer than "
            f"{FLOOR}. It takes more people."
        )
    details = [name for name in record.attributes if name != TITLE_SEEN]
    seen, rare_outputs = _without_rare_outputs(seen, record.attributes)
    rare_price = seen["price"].notna() & _is_rare(seen, ["output", "currency", "price"])
    spreads = _hidden_spreads(seen, rare_price)
    seen = seen.assign(
        price=seen["price"].mask(rare_price),
        currency=_blanked(seen["currency"], rare_price),
        **{name: _blanked(seen[name], _is_rare(seen, [name])) for name in details},
    )
    if record.has_text:
        seen = seen.assign(text=_without_rare_words(seen))
    titles = _agreed_titles(seen)
    outputs = {
        key: (titles.get(key, ""), dataset.outputs[key][1]) for key in seen["output"].cat.categories if key
    }
    placement, factors, unsaid = _without_small_groups(dataset.placement, record.factors, seen)
    dropped = _units(record.factors) - _units(factors)
    notes = [*record.notes, _note(rare_outputs, int(rare_price.sum()), unsaid, words=record.has_text)]
    if not spreads.empty:
        notes.append(_about_spreads(spreads))
    if not (dataset.stepped or record.has_text):
        notes += seen_by_most(seen, titles)
    record = replace(
        record,
        people=True,
        hidden_spreads=len(spreads),
        attributes=details,
        factors=factors,
        units={unit: members for unit, members in record.units.items() if unit not in dropped},
        titles={key: title for key, title in record.titles.items() if key not in dropped},
        notes=notes,
    )
    seen = seen.drop(columns=TITLE_SEEN, errors="ignore")
    # A step that nobody says that they did is tested all the same.
    return replace(
        dataset, placement=placement, observations=seen, record=record, outputs=outputs, never_arrived=()
    )


def _is_rare(seen: pd.DataFrame, columns: Sequence[str]) -> pd.Series[bool]:
    people = seen.groupby(list(columns), observed=True, dropna=False)["account"].transform("nunique")
    return people < FLOOR


def _hidden_spreads(seen: pd.DataFrame, rare_price: pd.Series[bool]) -> pd.DataFrame:
    """For each product of which many people saw rare prices on one day: how many at most, and of how many.

    Had they all seen one price, it would not be rare. So their prices differed.
    """
    priced = seen.assign(with_rare=seen["account"].where(rare_price))[seen["price"].notna()]
    days = priced.groupby(["output", "currency", "round"], observed=True, dropna=False)
    people = days[["with_rare", "account"]].nunique()
    many = people[
        (people["with_rare"] >= FLOOR) & (people["with_rare"] >= _MORE_THAN_SLIPS * people["account"])
    ]
    most_first = many.sort_values(["with_rare", "account"], ascending=False).reset_index()
    return most_first.drop_duplicates("output")


def _about_spreads(spreads: pd.DataFrame) -> Note:
    most = spreads.iloc[0]
    return caveat(
        "hidden_spreads",
        f"For {counted(len(spreads), 'product')}, volunteers reported different prices on the same day that "
        f"are in no result, since fewer than {FLOOR} saw each. On one day, that was so for "
        f"{most['with_rare']:,} of the {most['account']:,} who gave a product's price. The site may have "
        "told them apart, or changed the price during the day.",
    )


def _blanked(column: pd.Series, where: pd.Series[bool]) -> pd.Series:
    with_blank = column.cat.add_categories([] if "" in column.cat.categories else [""])
    return with_blank.mask(where, "").cat.remove_unused_categories()


def _without_rare_outputs(seen: pd.DataFrame, attributes: Sequence[str]) -> tuple[pd.DataFrame, int]:
    """A page that showed nothing else keeps one blank row, since it was still a visit."""
    rare = (seen["output"] != "") & _is_rare(seen, ["output"])
    emptied = rare.groupby(seen["page"]).transform("all") & ~seen["page"].duplicated()
    blank = seen.assign(
        count=seen["count"].mask(rare, 0),
        **{name: seen[name].mask(rare) for name in ("price", "rank") if name in seen},
        **{name: _blanked(seen[name], rare) for name in ("output", "currency", *attributes)},
    )
    return blank[~rare | emptied].reset_index(drop=True), seen.loc[rare, "output"].nunique()


def _without_rare_words(seen: pd.DataFrame) -> pd.Series:
    """No two people get the same answer, so in free text the floor holds for each word."""
    texts = seen["text"].astype(str)
    by_person = texts.groupby(seen["account"], observed=True).agg(" ".join)
    people = Counter(word for text in by_person for word in set(map(str.casefold, _WORD.findall(text))))

    def masked(word: re.Match[str]) -> str:
        return word[0] if people[word[0].casefold()] >= FLOOR else "…"

    return texts.str.replace(_WORD, masked, regex=True).astype("category")


def _agreed_titles(seen: pd.DataFrame) -> dict[str, str]:
    """Of each output, the title that most people saw, if enough did."""
    if TITLE_SEEN not in seen:
        return {}
    titled = seen[seen[TITLE_SEEN] != ""]
    people = titled.groupby(["output", TITLE_SEEN], observed=True)["account"].nunique()
    return dict(people[people >= FLOOR].sort_values(kind="stable").index.tolist())


def _without_small_groups(
    placement: pd.DataFrame, factors: Mapping[str, Sequence[str]], seen: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, list[str]], int]:
    """The placement, the levels that are left, and how many answers went.

    Every combination of answers that is left, blanks included, is that of enough people.
    """
    alike = pd.Series("", index=sorted(seen["account"].unique()))  # in the factors so far
    is_level = placement["input"].isin(_units(factors))
    kept, left = ~is_level, {}
    for name, levels in factors.items():
        rows = placement[placement["input"].isin(_units({name: levels}))]
        said = rows.set_index("account")["input"].reindex(alike.index, fill_value="")
        said = said.groupby(alike).transform(_large_groups)
        kept |= (placement["input"] == placement["account"].map(said)) & is_level
        alike += "\n" + said
        if still := [level for level in levels if f"{name}={level}" in set(said)]:
            left[name] = still
    blank = placement.assign(input=placement["input"].where(kept, ""))
    is_all_of_account = (
        ~kept.groupby(placement["account"]).transform("any") & ~placement["account"].duplicated()
    )
    return blank[kept | is_all_of_account].reset_index(drop=True), left, int((~kept).sum())


def _large_groups(said: pd.Series[str]) -> pd.Series[str]:
    """Blank the small groups. If the blanks are then too few to hide anyone, the next smallest joins them."""
    for level, size in said[said != ""].value_counts().sort_index().sort_values(kind="stable").items():
        if size < FLOOR or 0 < (said == "").sum() < FLOOR:
            said = said.mask(said == level, "")
    return said


def _units(factors: Mapping[str, Sequence[str]]) -> set[str]:
    return {f"{name}={level}" for name, levels in factors.items() for level in levels}


def _note(outputs: int, prices: int, answers: int, *, words: bool) -> Note:
    counts = [
        counted(outputs, "output") * bool(outputs),
        f"{counted(prices, 'sighting')} of a price" * bool(prices),
        f"{counted(answers, 'answer')} about themselves" * bool(answers),
    ]
    removed = f" That removed {joined(list(filter(None, counts)))}." if any(counts) else ""
    unseen = " Targeting that reaches so few cannot be found here." * bool(outputs)
    unseen += " Prices may have differed more than is shown here." * bool(prices)
    unseen += " In free text, “…” stands for a word that so few saw." * words
    return caveat("floor", _RULE + removed + unseen)
