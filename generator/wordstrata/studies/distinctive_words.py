"""Finds the context words that distinguish one group of a word's uses from the other groups.

For the prison sense of "cell", these might be "guard" and "inmate". Pages show them to describe a
sense.
"""

from collections import Counter, defaultdict

from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.analysis.statistics.overlap import chance_of_overlap
from wordstrata.core.records import Instance, Word
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import may_be_content, whole_words
from wordstrata.studies.selection import Selection

_NEARBY, _MOST_WORDS = 10, 8
_CHARACTERS_READ = 200
_FEWEST_BLOCKS = 3
_LEAST_RATIO = 4
_LONGEST_GRAMMAR_WORD, _GRAMMAR_SHARE, _BESIDE, _ENOUGH_TO_TELL = 5, 0.04, 3, 30


def distinctive_words(word: Word, groups: Integers) -> list[list[str]]:
    """Return the most distinctive context words of each group, the strongest first.

    `groups` is (uses,), with each use's group numbered from 0. A context word must be several times
    more frequent in its group than outside, and is ranked by how unlikely that is by chance. It
    counts once for each document, so that one document's jargon does not describe a sense. Only the
    text that the site publishes is read.
    """
    count = int(groups.max()) + 1
    if count == 1:
        return [[]]
    forms = {fold(word.name), *(fold(use.target) for use in word.instances)}
    # In a small sample, a topic's words cannot be told from function words.
    forms |= grammar_words(word, groups) if len(groups) >= 2 * _ENOUGH_TO_TELL else set()
    contexts: dict[tuple[int, int], set[str]] = {}
    for use, group, block in zip(word.instances, groups, Selection(word).blocks, strict=True):
        contexts.setdefault((group, block), set()).update(_nearby(use) - forms)
    totals = Counter(near for words in contexts.values() for near in words)
    found = []
    for number in range(count):
        own = [words for (group, _), words in contexts.items() if group == number]
        others = len(contexts) - len(own)
        chances = [
            (chance_of_overlap(inside, len(own), totals[near], len(contexts)), near)
            for near, inside in Counter(near for words in own for near in words).items()
            if inside >= _FEWEST_BLOCKS
            and inside * others >= _LEAST_RATIO * (totals[near] - inside) * len(own)
        ]
        found.append([near for _, near in sorted(chances)[:_MOST_WORDS]])
    return found


def grammar_words(word: Word, groups: Integers) -> set[str]:
    """Guess the function words of the sentences, in any language, without a stop list.

    They are the short words that often occur more than three words away from the studied word. A
    word that is frequent in only one of the (uses,) `groups` belongs to that group's topic, and
    does not count if the other groups are large enough to show this.
    """
    counts: dict[str, Counter[int]] = defaultdict(Counter)
    sizes = Counter(groups.tolist())
    for use, group in zip(word.instances, groups.tolist(), strict=True):
        left, right = _sides(use)
        for far in {*left[:-_BESIDE], *right[_BESIDE:]}:
            counts[far][group] += 1
    found = set()
    for written, by_group in counts.items():
        home, inside = by_group.most_common(1)[0]
        count, among = by_group.total() - inside, len(groups) - sizes[home]
        if among < _ENOUGH_TO_TELL:
            count, among = by_group.total(), len(groups)
        if len(written) <= _LONGEST_GRAMMAR_WORD and count >= max(3, _GRAMMAR_SHARE * among):
            found.add(written)
    return found


def _nearby(use: Instance) -> set[str]:
    """Return the possible content words within ten words of a use, in lower case."""
    left, right = _sides(use)
    return {
        fold(written) for written in (*left[-_NEARBY:], *right[:_NEARBY]) if may_be_content(written)
    }


def _sides(use: Instance) -> list[list[str]]:
    """Return two lists: the words before a use, and the words after it."""
    before = use.text[max(0, use.start - _CHARACTERS_READ) : use.start]
    after = use.text[use.end : use.end + _CHARACTERS_READ]
    return [[text[a:b] for a, b in whole_words(text)] for text in (before, after)]
