"""Choose the words and phrases that are worth testing. It never sees who had which input."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count, pairwise

import numpy as np

from xray_core.analysis.data.text.words import UNSPACED, phrase, words_in
from xray_core.engine.arrays import Bools, Ints

FEWEST_ANSWERS = 5
STEM = 5  # letters
_BOUND = 5  # two words are a phrase if they meet so many times more often than chance would have it
_OWN_USE = 0.8  # and if it is in less than this share of each word's answers, or the word says it all


class Words:
    """All the words of some answers, as numbers."""

    def __init__(self, texts: Iterable[str]) -> None:
        numbers: dict[str, int] = defaultdict(count().__next__)
        stream, lengths = array("i"), []
        for words in map(words_in, texts):
            stream.extend(map(numbers.__getitem__, words))
            lengths.append(len(words))
        self.names, self.lengths = list(numbers), np.array(lengths, int)
        self._stream = np.array(stream, np.int32)
        self._answer = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)

    def common(self) -> dict[str, Ints]:
        """For each word that enough answers hold, those answers."""
        found = _holders(self._stream, self._answer, len(self.lengths))
        return {self.names[number]: answers for number, answers in found.items()}

    def stems(self) -> dict[str, Ints]:
        """The same for the first letters of words."""
        stems, stem_of = np.unique([name[:STEM] for name in self.names], return_inverse=True)
        found = _holders(stem_of[self._stream], self._answer, len(self.lengths))
        return {str(stems[number]): answers for number, answers in found.items()}

    def holding(self, terms: Collection[str]) -> dict[str, Ints]:
        """For each of a few words, or pairs of characters, the answers that hold it."""
        number = {name: index for index, name in enumerate(self.names)}
        found: dict[str, Ints] = {}
        for term in terms:
            first, *second = (number.get(word, -1) for word in words_in(term))
            at = np.flatnonzero(self._stream == first)
            if second:
                at = at[at + 1 < len(self._stream)]
                at = at[(self._stream[at + 1] == second[0]) & (self._answer[at + 1] == self._answer[at])]
            found[term] = np.unique(self._answer[at])
        return found

    def phrases(self, words: Mapping[str, Ints]) -> dict[str, Ints]:
        """The same for the pairs of words that belong together."""
        size, uses = len(self.names), np.bincount(self._stream)
        within = self._answer[:-1] == self._answer[1:]
        pair = self._stream[:-1][within].astype(np.int64) * size + self._stream[1:][within]
        pairs, times = np.unique(pair, return_counts=True)
        by_chance = uses[pairs // size] / max(1, len(pair)) * uses[pairs % size]
        bound = pairs[(times >= FEWEST_ANSWERS) & (times >= _BOUND * by_chance)]
        kept = _among(pair, bound)
        found = {}
        for key, answers in _holders(pair[kept], self._answer[1:][within][kept], len(self.lengths)).items():
            both = self.names[key // size], self.names[key % size]
            if UNSPACED.match(both[0]) or len(answers) < _OWN_USE * min(len(words[word]) for word in both):
                found[phrase(*both)] = answers
        return found


def commonest(holders: Mapping[str, Ints], most: int) -> list[str]:
    return sorted(holders, key=lambda term: (-len(holders[term]), term))[:most]


def holders_of(terms_by_answer: Sequence[Iterable[str]]) -> dict[str, Ints]:
    """For each term that enough answers hold, those answers."""
    holders = defaultdict(list)
    for answer, terms in enumerate(terms_by_answer):
        for term in terms:
            holders[term].append(answer)
    return {term: np.array(answers) for term, answers in holders.items() if len(answers) >= FEWEST_ANSWERS}


def _among(keys: Ints, wanted: Ints) -> Bools:
    """As `np.isin` for sorted `wanted`, without its copies."""
    return np.asarray(np.append(wanted, -1)[np.searchsorted(wanted, keys)] == keys)


def _holders(term: Ints, answer: Ints, answers: int) -> dict[int, Ints]:
    both = np.sort(term.astype(np.int64) * answers + answer)
    both = both[np.diff(both, prepend=-1) > 0]
    term, answer = both // max(1, answers), (both % max(1, answers)).astype(np.int32)
    edges = np.flatnonzero(np.diff(term, prepend=-1, append=-1)).tolist()
    spans = pairwise(edges)
    return {int(term[start]): answer[start:end] for start, end in spans if end - start >= FEWEST_ANSWERS}
