"""Chooses readable names for labels that are only codes, such as the sense key `bank%1:14:00::`.

Such a label is shown by its gloss (its dictionary definition), shortened to fit a legend. A sense
with no gloss is shown by a few words from a sentence that is typical of it.
"""

import re
from collections import Counter, defaultdict
from functools import cached_property
from itertools import product

from wordstrata.core.records import Instance, Word

_WORDNET_KEY = re.compile(r"%([1-5]):\d\d:\d\d:([^:]*):")
_WORD_CLASSES = ("a noun", "a verb", "an adjective", "an adverb", "an adjective")
# As in bank.n.01, 08420278-n and bn:00008364n.
_SYNSET = re.compile(r".+\.[nvasr]\.\d+|(\w+[:-])?\d{8}-?[nvasr]|[nvasr]\d{8}")
_SENSE_TAG = re.compile(r"(?i)sense|meaning|synset|cluster|roleset")
LONGEST_NAME = 40
"""The most characters of a label's name that fit in a legend."""
_LONGEST_CLAUSE = 80
"""A gloss's first clause may exceed `LONGEST_NAME` up to this length, rather than be broken."""
_PREPOSITIONS = (
    "with|without|within|by|for|in|from|on|at|as|between|into|under|through|about|over|after"
    "|before|during|against|among"
)
_PARTICIPLE = r"(\w{2,}[^e]ed|used|built|found|made|held|known|given|taken|worn|done|kept)"
# A shortened gloss may end before one of these English words. "Of", "to", "and" and "or" are not
# among them, since what stands before those is seldom complete: "doing mental or physical work".
_OPENS_A_CLAUSE = re.compile(
    rf",? (?=({_PREPOSITIONS}|that|which|who(se|m)?|where|when|especially|usually|typically|such as"
    rf"|but|so as|having|used|(?!\w*thing)\w+ing (the|an?|of)"
    rf"|{_PARTICIPLE} ({_PREPOSITIONS}|to))\b)"
)
# A shortened gloss must not end with one of these words.
_UNFINISHED = re.compile(
    rf"\b(an?|the|of|or|and|to|{_PREPOSITIONS}|that|which|who|its|their|some|such|one|be"
    rf"|being|been|not|has|have|more|still|{_PARTICIPLE}|\w+ly"
    r"|(that|who|which) (is|are) \w+|(that|who|which|where|when) (.+ )?(is|are))$"
)
_SHORTEST_NAME = 12
_WORDS_ON_A_SIDE = 4
_CHARACTERS_ON_A_SIDE = 24


def is_sense_key(label: str, tag: str, word: str = "") -> bool:
    """Whether a label is a code that identifies a sense without saying what the sense means.

    WordNet's sense keys and synsets are such codes, and so is `bank_2`. A bare number is one only
    if the tag's name says that it holds senses. In another tag, the number may be a year.
    """
    if _WORDNET_KEY.search(label) or _SYNSET.fullmatch(label):
        return True
    numbered = r"[\W_]*([nvasr][\W_]*)?\d[\d.]*[a-z]?"
    if word and re.fullmatch(re.escape(word) + numbered, label, re.IGNORECASE):
        return True
    prefixed = f"(?i)(sense|meaning|cluster|c)?{numbered}"
    return bool(_SENSE_TAG.search(tag) and re.fullmatch(prefixed, label))


def short_gloss(gloss: str) -> str:
    """Shorten a gloss for a legend, by dropping remarks in brackets and then its later clauses.

    The result has at most `LONGEST_NAME` characters if a clause ends that early. A gloss is cut in
    the middle of a clause, which "…" marks, only if its first clause is very long.
    """
    if len(gloss) <= LONGEST_NAME:
        return gloss
    plain = " ".join(re.sub(r"\([^()]*\)", " ", gloss).split()).replace(" ,", ",") or gloss
    plain = re.split(r"[;:] |\. |[；。]", plain)[0].strip(" ;") or plain
    if len(plain) <= LONGEST_NAME:
        return plain
    starts = (plain[: cut.start()] for cut in _OPENS_A_CLAUSE.finditer(plain, _SHORTEST_NAME))
    clauses = [*(start for start in starts if not _UNFINISHED.search(start)), plain]
    fitting = [clause for clause in clauses if len(clause) <= LONGEST_NAME]
    if fitting or len(clauses[0]) <= _LONGEST_CLAUSE:
        return fitting[-1] if fitting else clauses[0]
    start = plain[:LONGEST_NAME]
    return (start.rpartition(" ")[0] or start[:-1]).rstrip(",") + "…"


class LabelNames:
    """Gives display names to the labels that one word has in one tag (a column such as `sense`).

    Quotations come only from the sentences that `word` holds. Pass the word as it is published,
    with its sentences already cut short, and no withheld text can appear in a name.
    """

    def __init__(self, tag: str, word: Word | None) -> None:
        self._tag = tag
        self._word, self._uses = (word.name, word.instances) if word else ("", ())

    def name_and_detail(self, label: str, gloss: str) -> tuple[str, str]:
        """Return a label's display name, and the secondary text that is shown beside the name.

        A code is named by its gloss or a typical sentence, with the code as the secondary text. Any
        other label is its own name, with its gloss as the secondary text.
        """
        is_key = is_sense_key(label, self._tag, self._word)
        if gloss and (is_key or re.search(r"[\d%]|^[A-Z$]+$", label)):
            return gloss, label
        if not is_key:
            return label, gloss
        kind, detail = label, "no gloss found"
        if key := _WORDNET_KEY.search(label):
            kind = _kind_of(key)
            detail = f"{label}; {detail}"
        if (use := self._typical_uses.get(label)) is None:
            return kind, detail
        if number := self._numbers_of_lookalikes.get(label):
            kind = f"{kind} ({number})"
        return f"{kind}, as in " + (f"“{_excerpt(use)}”" if use.text else f"use {use.id}"), detail

    @cached_property
    def _numbers_of_lookalikes(self) -> dict[str, int]:
        """Number the WordNet keys that share a word class, whose names would all start alike."""
        by_class = defaultdict(list)
        for label in sorted(self._typical_uses):
            if key := _WORDNET_KEY.search(label):
                by_class[_kind_of(key)].append(label)
        alike = (labels for labels in by_class.values() if labels[1:])
        return {label: number for labels in alike for number, label in enumerate(labels, 1)}

    @cached_property
    def _typical_uses(self) -> dict[str, Instance]:
        """For each label, the use whose surrounding words are most characteristic of the label.

        A surrounding word scores highly if most of the uses near it have this label. A use with a
        single label is preferred.
        """
        words = [sorted(set(re.findall(r"\w+", _excerpt(use).casefold()))) for use in self._uses]
        labels = [use.labels(self._tag) for use in self._uses]
        everywhere = Counter(word for nearby in words for word in nearby)
        together = Counter(
            pair for both in zip(labels, words, strict=True) for pair in product(*both)
        )
        best: dict[str, tuple[tuple[bool, float, int], Instance]] = {}
        for use, given, nearby in zip(self._uses, labels, words, strict=True):
            for label in given:
                shared = sum(
                    (together[label, word] - 1) / (everywhere[word] + 1) for word in nearby
                )
                typicality = len(given) == 1, shared, len(nearby)
                if label not in best or typicality > best[label][0]:
                    best[label] = typicality, use
        return {label: use for label, (_, use) in best.items()}


def _kind_of(key: re.Match[str]) -> str:
    """Say what a WordNet key tells of its sense: "a noun", or "an adjective like “single”"."""
    head = key[2].partition("(")[0]
    return _WORD_CLASSES[int(key[1]) - 1] + (f" like “{head}”" if head else "")


def _excerpt(use: Instance) -> str:
    """Return the word of a use with a few words of its sentence on each side."""
    before = _opening(use.text[: use.start][::-1])[::-1]
    return " ".join(f"{before}{use.target}{_opening(use.text[use.end :])}".split())


def _opening(text: str) -> str:
    """Return the first few words of a text, with "…" if more follows.

    In a script without spaces, the first few characters are returned.
    """
    ends = [word.end() for word in re.finditer(r"\S+", text[: _CHARACTERS_ON_A_SIDE + 1])]
    whole = [end for end in ends[:_WORDS_ON_A_SIDE] if end <= _CHARACTERS_ON_A_SIDE]
    end = whole[-1] if whole else _CHARACTERS_ON_A_SIDE // 2
    is_cut = text[end:].strip() or text.endswith("…")
    return text[:end].rstrip("… ") + ("…" if is_cut else "")
