"""Finds the phrases that are typical of each sense of a word, and builds names from them.

For example, "electric power" is typical of one sense of "power". An induced sense (a cluster of
uses) has no label, so it gets a name such as "electric power (energy, electricity)".
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.core.label_names import LONGEST_NAME
from wordstrata.core.records import Instance, Word
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import is_form_of, is_plain, may_be_content, whole_words
from wordstrata.studies.distinctive_words import grammar_words
from wordstrata.studies.selection import Selection

_CHARACTERS_READ, _REACH, _MOST_PHRASES = 80, 3, 5
_FEWEST_BLOCKS, _LEAST_SHARE, _LEAST_PRECISION = 2, 0.04, 0.6
_SHARE_WITHOUT_CONTENT, _WITHOUT_CONTENT, _LONGER = 0.2, 0.17, 1.3
_WORDS_IN_A_NAME, _STEM = 2, 6

Phrase = tuple[tuple[str, ...], tuple[str, ...]]
"""The words before the studied word and the words after it, in lower case."""


def typical_phrases(word: Word, groups: Integers) -> list[list[str]]:
    """Return up to five phrases with the word for each group of its uses, the most typical first.

    `groups` is (uses,), with each use's group numbered from 0. A phrase is typical if it is
    frequent in the group and rare in the others. It counts once for each document, so that one
    writer's habit does not name a sense. Only the text that the site publishes is read.
    """
    blocks: dict[Phrase, set[tuple[int, int]]] = defaultdict(set)
    spellings: dict[tuple[int, Phrase], Counter[str]] = defaultdict(Counter)
    cells = list(zip(groups.tolist(), Selection(word).blocks.tolist(), strict=True))
    for use, cell in zip(word.instances, cells, strict=True):
        for phrase, text in _phrases(use):
            blocks[phrase].add(cell)
            spellings[cell[0], phrase][text] += 1
    sizes, common = Counter(group for group, _ in set(cells)), grammar_words(word, groups)
    scored: dict[int, list[tuple[float, Phrase]]] = defaultdict(list)
    for group, phrase in spellings:
        inside = sum(cell[0] == group for cell in blocks[phrase])
        precision, words = inside / len(blocks[phrase]), (*phrase[0], *phrase[1])
        is_content = [may_be_content(written) and written not in common for written in words]
        has_content = all(is_content[:1] * bool(phrase[0]) + is_content[-1:] * bool(phrase[1]))
        # A phrase such as "in power" says something only if it sets a sense apart from others.
        is_telling = inside >= _SHARE_WITHOUT_CONTENT * sizes[group] and len(sizes) > 1
        is_frequent = inside >= max(_FEWEST_BLOCKS, _LEAST_SHARE * sizes[group])
        if is_frequent and precision >= _LEAST_PRECISION and (has_content or is_telling):
            others = 1 - sizes[group] / sizes.total()
            weight = 1 if has_content else _WITHOUT_CONTENT * _LONGER ** len(words) * others
            scored[group].append((-weight * inside * precision**2, phrase))
    return [
        [spellings[group, phrase].most_common(1)[0][0] for phrase in _distinct(scored[group])]
        for group in range(len(sizes))
    ]


def has_phrase(use: Instance, phrase: str) -> bool:
    """Whether a use stands in this phrase, ignoring case."""
    return any(fold(text) == fold(phrase) for _, text in _phrases(use))


def _phrases(use: Instance) -> Iterator[tuple[Phrase, str]]:
    """Yield each phrase made of a use and up to three adjacent words, with its text as written.

    A phrase never crosses punctuation other than a hyphen.
    """
    if use.lacks_text or not use.target:
        return
    first, text = max(0, use.start - _CHARACTERS_READ), use.text
    before = [(first + a, first + b) for a, b in whole_words(text[first : use.start])]
    after = whole_words(text[use.end : use.end + _CHARACTERS_READ])
    left, right, start, end = list[tuple[int, int]](), list[tuple[int, int]](), use.start, use.end
    for a, b in reversed(before[-_REACH:]):
        if text[b:start].strip(" -") or not is_plain(text[a:b]):
            break
        left.insert(0, (start := a, b))
    for a, b in ((use.end + a, use.end + b) for a, b in after):
        if len(right) == _REACH or text[end:a].strip(" -") or not is_plain(text[a:b]):
            break
        right.append((a, end := b))
    for skipped in range(len(left) + 1):
        for taken in range(len(right) + 1):
            sides = left[skipped:], right[:taken]
            if 0 < len(sides[0]) + taken <= _REACH:
                one, other = (tuple(fold(text[a:b]) for a, b in side) for side in sides)
                start = sides[0][0][0] if sides[0] else use.start
                yield (
                    (one, other),
                    " ".join(text[start : sides[1][-1][1] if taken else use.end].split()),
                )


def _distinct(scored: list[tuple[float, Phrase]]) -> list[Phrase]:
    """Return the best phrases, without those that only lengthen or shorten a better one."""
    kept: dict[Phrase, set[str]] = {}
    for _, phrase in sorted(
        scored, key=lambda entry: (entry[0], len(entry[1][0] + entry[1][1]), entry[1])
    ):
        stems = {written[:_STEM] for written in (*phrase[0], *phrase[1])}
        if not any(stems >= other or stems <= other for other in kept.values()):
            kept[phrase] = stems
    return list(kept)[:_MOST_PHRASES]


def built_names(
    word: str,
    phrases: Sequence[Sequence[str]],
    neighbours: Sequence[Sequence[str]],
    contexts: Sequence[Sequence[str]],
) -> list[str]:
    """Return a name for each sense of `word`, such as "electric power (energy, electricity)".

    Each of the three sequences has one entry for each sense. A name starts with the sense's most
    typical phrase, or else with the word. The brackets hold its nearest neighbours in the model, or
    else words from its contexts. A sense with none of these gets "".
    """
    names: list[str] = []
    for typical, near, context in zip(phrases, neighbours, contexts, strict=True):
        head = next((phrase for phrase in typical if len(phrase) <= LONGEST_NAME - 10), word)
        taken, hints = fold(head).split(), list[str]()
        for hint in near or context:
            is_new = not any(is_form_of(fold(hint), other) for other in taken)
            fits = len(f"{head} ({', '.join([*hints, hint])})") <= LONGEST_NAME
            if is_new and fits and len(hints) < _WORDS_IN_A_NAME:
                hints.append(hint)
                taken.append(fold(hint))
        name = f"{head} ({', '.join(hints)})" if hints else head * (head != word)
        names.append(f"{name} {len(names) + 1}" if name and name in names else name)
    return names
