"""Guesses a corpus's main tag: the column whose labels, usually senses, are tested and reviewed.

The guess is needed when the config has no `review.tag`. It goes by the columns' names and by how
their values are distributed. Builds, audits and `wordstrata init` all use this rule.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from wordstrata.core.records import YEAR, Instance, is_numeric
from wordstrata.core.roles import BY_NAME, Roles

SENSE_TAGS = ("sense", "label", "cluster")
"""The usual names for a column of senses, in order of preference."""

_GRAMMAR_TAGS = ("ss", "parseme:mwe", "upos", "pos")
_PROVENANCE = ("source", "corpus", "word", "lemma", "annotator", "split", YEAR)
_LIKE_A_SENSE = re.compile(r"sense|meaning|synset|cluster|roleset|label(?!l?e[rd])")
_LIKE_A_CLASS = re.compile(r"class|categ|frame|entit|gloss|definition|gold|(^|_)(ner|tag|type)")
_ABOUT_A_LABEL = re.compile(r"pred|confiden|certain|score|prob|count|freq|comment|note")
_LIKE_AN_ID = re.compile(
    r"(^|[\W_])(id|idx|index|uuid|url)$"
    r"|(sent|sentence|row|line|item|user|worker|context|pair|post)[\W_]?(id|no|nr|num|number)$"
)
# The last word of a name says what a tag holds: a `label_source` is a source, and not a label.
_LAST_WORD = re.compile(r"([a-z]+\d*)([\W_](id|name))?$")
_BOOKKEEPING = re.compile(
    r"^(n|nb|num|number|count|total)[\W_]|(^|[\W_])(by|count|source|method|status|path)$"
    r"|[\W_]origin$"
)
_FILE_NAME = re.compile(r".+\.(txt|[ct]sv|xml|jsonl?|html?|pdf|docx?|conllu?|wav|eaf|cha)$")
_MOST_VALUES_COUNTED = 10_000
# In fewer sentences than this, every use may well have a different sense.
_FEWEST_TO_TELL_AN_ID = 10
_SENTENCE = re.compile(r"(\S+\s+){7}\S|(\S+\s+){2,6}\S*[.!?…][\"”']?$|.{5,}[。！？]")


class TagCounts:
    """Counts how often each value of each tag occurs among some uses, usually those of one word."""

    def __init__(self, uses: Iterable[Instance] = ()) -> None:
        self.total = 0
        self.counts: dict[str, Counter[str]] = defaultdict(Counter)
        self.repeats = Counter[str]()
        """By tag, the number of uses with the same sentence and value as the use before them."""
        self.spellings = Counter[str]()
        """By tag, the number of uses whose value is just the word as it is written."""
        self._previous: Instance | None = None
        for use in uses:
            self.add(use)

    def add(self, use: Instance) -> None:
        """Count the tags of one more use."""
        before = self._previous.tags if self._previous and self._previous.text == use.text else {}
        self._previous, target = use, use.target.lower()
        self.total += 1
        for tag, value in use.tags.items():
            values = self.counts[tag]
            # A tag with a value for each use must not make memory grow with the corpus.
            if value in values or len(values) < _MOST_VALUES_COUNTED:
                values[value] += 1
                if before.get(tag) == value:
                    self.repeats[tag] += 1
                if value.lower() == target:
                    self.spellings[tag] += 1


def likely_main_tag(
    words: Collection[TagCounts], without: Collection[str] = (), roles: Roles = BY_NAME
) -> str | None:
    """Return the tag that most likely holds the labels of these words, or None if none does.

    A tag must have several labels for some word. Ids, sentences, annotators, file names, counts and
    the tags in `without` are ruled out. Among the other tags the name decides, and then the order
    of the columns.
    """
    words_with_several_values: dict[str, list[TagCounts]] = defaultdict(list)
    for word in words:
        for tag, values in word.counts.items():
            if len(values) > 1 and tag not in without:
                words_with_several_values[tag].append(word)
    eligible = (tag for tag in words_with_several_values if roles.may_be_label(tag))
    eligible = (tag for tag in eligible if roles.is_given(tag) or not _is_bookkeeping(tag))
    candidates = [tag for tag in eligible if _holds_labels(tag, words_with_several_values[tag])]
    return min(candidates, key=lambda tag: _rank(tag, words_with_several_values[tag]), default=None)


def main_tag_of(
    word: TagCounts, chosen: str | None, usual: str | None, roles: Roles, needs_senses: bool = False
) -> str | None:
    """Return one word's main tag, or None if it has none.

    `chosen` is the tag that the config names, and `usual` is the main tag of the whole corpus. With
    `needs_senses`, a word whose uses all have the same labels still gets its tag of senses.
    """
    if chosen:
        return chosen if chosen in word.counts else None
    own = likely_main_tag([word], roles=roles)
    if own is None and needs_senses:
        own = next((tag for tag in SENSE_TAGS if tag in word.counts), None)
    # A word with one sense is shown by sense like the other words, not by some other column.
    has_senses = usual and usual in word.counts and is_sense_tag(usual)
    return usual if has_senses and not is_sense_tag(own or "") else own


def is_sense_tag(tag: str) -> bool:
    """Whether a tag's name, such as `gold_sense_id`, says that it holds senses."""
    is_about_one = _ABOUT_A_LABEL.search(tag.lower()) or _is_bookkeeping(tag)
    return bool(_LIKE_A_SENSE.search(tag.lower())) and not is_about_one


def _is_bookkeeping(tag: str) -> bool:
    """Whether a tag's name suggests an annotator, a source or a count, and not a label."""
    last = _LAST_WORD.search(tag.lower())
    # Numbered columns, such as `annotator2`, usually hold the labels that each person gave.
    is_origin = last and last[1].isalpha() and BY_NAME.of(last[1]) in ("annotator", "document")
    return bool(is_origin or _BOOKKEEPING.search(tag.lower()))


def _holds_labels(tag: str, words: Sequence[TagCounts]) -> bool:
    """Whether a tag's values group the uses, unlike ids, sentences or the word's own spelling."""
    values = sum(len(word.counts[tag]) for word in words)
    uses = sum(word.counts[tag].total() for word in words)
    # Two uses in one sentence share that row's id. Counting both would make ids look like labels.
    sentences = uses - sum(word.repeats[tag] for word in words)
    if is_sense_tag(tag) or tag in _GRAMMAR_TAGS:
        return values < sentences or sentences < _FEWEST_TO_TELL_AN_ID
    is_spelling = 2 * sum(word.spellings[tag] for word in words) > uses
    if tag in _PROVENANCE or is_spelling or 2 * values > sentences:
        return False
    if _LIKE_A_CLASS.search(tag.lower()):
        return True
    labels = (value for word in words for value in word.counts[tag])
    texts = sum(bool(_SENTENCE.match(value) or _FILE_NAME.match(value)) for value in labels)
    return not _LIKE_AN_ID.search(tag.lower()) and 2 * texts <= values


def _rank(tag: str, words: Sequence[TagCounts]) -> tuple[int, ...]:
    """Return a sort key that puts likelier main tags first: senses, then grammar, then others."""
    if tag in SENSE_TAGS:
        return 0, SENSE_TAGS.index(tag)
    if is_sense_tag(tag):
        return 1, "sense" not in tag.lower(), "gold" not in tag.lower()
    if tag in _GRAMMAR_TAGS:
        return 2, _GRAMMAR_TAGS.index(tag)
    is_class = _LIKE_A_CLASS.search(tag.lower()) and not _ABOUT_A_LABEL.search(tag.lower())
    return 3, not is_class, all(is_numeric(value) for word in words for value in word.counts[tag])
