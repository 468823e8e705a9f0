"""The words that set the contexts of a group of uses apart from those of the others."""

from collections import Counter

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.analysis.statistics.overlap import chance_of_overlap
from wordstrata.core.records import Instance, Word
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import may_be_content, whole_words
from wordstrata.studies.selection import Selection

_NEARBY, _MOST_WORDS = 10, 8
_CHARACTERS_READ = 200
_FEWEST_BLOCKS = 3
_LEAST_RATIO = 4


def telling_words(word: Word, groups: Numbers) -> list[list[str]]:
    """Return each of the (n,) groups' words, from the text as it is published.

    A document counts once in a group, so that its jargon does not name a sense.
    """
    count = int(groups.max()) + 1
    if count == 1:
        return [[]]
    forms = {fold(word.name), *(fold(use.target) for use in word.instances)}
    contexts: dict[tuple[int, int], set[str]] = {}
    for use, group, block in zip(word.instances, groups, Selection(word).blocks, strict=True):
        contexts.setdefault((group, block), set()).update(_nearby(use) - forms)
    totals = Counter(it for words in contexts.values() for it in words)
    found = []
    for number in range(count):
        own = [words for (group, _), words in contexts.items() if group == number]
        others = len(contexts) - len(own)
        chances = [
            (chance_of_overlap(inside, len(own), totals[it], len(contexts)), it)
            for it, inside in Counter(it for words in own for it in words).items()
            if inside >= _FEWEST_BLOCKS
            and inside * others >= _LEAST_RATIO * (totals[it] - inside) * len(own)
        ]
        found.append([it for _, it in sorted(chances)[:_MOST_WORDS]])
    return found


def _nearby(use: Instance) -> set[str]:
    before = use.text[max(0, use.start - _CHARACTERS_READ) : use.start]
    after = use.text[use.end : use.end + _CHARACTERS_READ]
    left, right = ([text[a:b] for a, b in whole_words(text)] for text in (before, after))
    return {fold(it) for it in (*left[-_NEARBY:], *right[:_NEARBY]) if may_be_content(it)}
