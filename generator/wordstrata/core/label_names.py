"""Chooses readable names for labels that are only codes, such as the sense key `bank%1:14:00::`.

Such a label is shown by its gloss (its dictionary definition), shortened to fit a legend. A sense
with no gloss is shown by a few words from a sentence that is typical of it.
"""

import re
from collections import Counter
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
# A shortened gloss may end before a comma or one of these English words. It must not end with one
# of the words in `_LEFT_HANGING`.
_OPENS_A_CLAUSE = re.compile(
    r",| (?=(with(out|in)?|that|which|who(se|m)?|where|when|as|especially|usually|such|by|for|in"
    r"|from|on|at|to|of|or|and|but|so|than|between|into|under|through|about"
    r"|over|after|before|during|against|among|within|having|used|\w+ing (the|an?|of)|\w+ed by)\b)"
)
_LEFT_HANGING = re.compile(
    r"( (an?|the|of|or|and|to|in|on|at|by|for|with|from|as|that|which|who|its|their|some|such))+$"
)
# Fixed phrases that a cut must not divide. The | stands for the place of the cut.
_UNFINISHED = re.compile(r"\b(respect|regard|order)\| to\b|\bone\| o[fr]\b|ed\| by\b")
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
    """Shorten a gloss to `LONGEST_NAME` characters, if possible at the end of a clause.

    Remarks in brackets are dropped first. A cut in the middle of a clause is marked with "…".
    """
    if len(gloss) <= LONGEST_NAME:
        return gloss
    plain = " ".join(re.sub(r"\([^()]*\)", " ", gloss).split()).replace(" ,", ",") or gloss
    plain = re.split(r"[;:] |\. |[；。]", plain)[0].strip(" ;") or plain
    if len(plain) <= LONGEST_NAME:
        return plain
    ends = [cut.start() for cut in _OPENS_A_CLAUSE.finditer(plain) if cut.start() <= LONGEST_NAME]
    ends = [end for end in ends if not _UNFINISHED.search(f"{plain[:end]}|{plain[end:]}")]
    clauses = [_LEFT_HANGING.sub("", plain[:end].rstrip(",")) for end in ends]
    if clauses and len(clauses[-1]) >= _SHORTEST_NAME:
        return clauses[-1]
    start = plain[:LONGEST_NAME]
    return _LEFT_HANGING.sub("", start.rpartition(" ")[0] or start[:-1]).rstrip(",") + "…"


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
            kind = _WORD_CLASSES[int(key[1]) - 1] + (f" like “{key[2]}”" if key[2] else "")
            detail = f"{label}; {detail}"
        if (use := self._typical_uses.get(label)) is None:
            return kind, detail
        return f"{kind}, as in " + (f"“{_excerpt(use)}”" if use.text else f"use {use.id}"), detail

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
