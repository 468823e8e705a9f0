"""Readable names for labels: a gloss, or for a key that has none, a typical sentence."""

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
"""In characters. A legend has room for so many."""
# English words before which a definition can end, and with which it cannot.
_OPENS_A_CLAUSE = re.compile(
    r",| (?=(with(out|in)?|that|which|who(se|m)?|where|when|as|especially|usually|such|by|for|in"
    r"|from|on|at|to|of|or|and|but|so|than|between|into|under|through|about"
    r"|over|after|before|during|against|among|within|having|used|\w+ing (the|an?|of)|\w+ed by)\b)"
)
_LEFT_HANGING = re.compile(
    r"( (an?|the|of|or|and|to|in|on|at|by|for|with|from|as|that|which|who|its|their|some|such))+$"
)
# The bar marks a cut that would divide a fixed phrase.
_UNFINISHED = re.compile(r"\b(respect|regard|order)\| to\b|\bone\| o[fr]\b|ed\| by\b")
_SHORTEST_NAME = 12
_WORDS_ON_A_SIDE = 4
_CHARACTERS_ON_A_SIDE = 24


def is_sense_key(label: str, tag: str, word: str = "") -> bool:
    """Tell whether a label only identifies a sense, and says nothing of what it means.

    A number does so only in a tag of senses, or after the word: elsewhere it may be a year.
    """
    if _WORDNET_KEY.search(label) or _SYNSET.fullmatch(label):
        return True
    numbered = r"[\W_]*([nvasr][\W_]*)?\d[\d.]*[a-z]?"
    if word and re.fullmatch(re.escape(word) + numbered, label, re.IGNORECASE):
        return True
    prefixed = f"(?i)(sense|meaning|cluster|c)?{numbered}"
    return bool(_SENSE_TAG.search(tag) and re.fullmatch(prefixed, label))


def short_gloss(gloss: str) -> str:
    """Return a gloss that fits a legend: without its brackets, and up to the end of a clause."""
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
    """Names the labels of one tag of a word.

    Only the text that `word` holds is quoted, so a word that was cut for publishing leaks nothing.
    """

    def __init__(self, tag: str, word: Word | None) -> None:
        self._tag = tag
        self._word, self._uses = (word.name, word.instances) if word else ("", ())

    def name_and_detail(self, label: str, gloss: str) -> tuple[str, str]:
        """Return what readers see first of a label, and what they see beside that."""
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
        """For each label, the use whose form and nearby words are common in it, and only in it."""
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
    """Return the target with a few words on each side."""
    before = _opening(use.text[: use.start][::-1])[::-1]
    return " ".join(f"{before}{use.target}{_opening(use.text[use.end :])}".split())


def _opening(text: str) -> str:
    """Return the first few words, or characters in a script with no spaces, and mark any cut."""
    ends = [word.end() for word in re.finditer(r"\S+", text[: _CHARACTERS_ON_A_SIDE + 1])]
    whole = [end for end in ends[:_WORDS_ON_A_SIDE] if end <= _CHARACTERS_ON_A_SIDE]
    end = whole[-1] if whole else _CHARACTERS_ON_A_SIDE // 2
    is_cut = text[end:].strip() or text.endswith("…")
    return text[:end].rstrip("… ") + ("…" if is_cut else "")
