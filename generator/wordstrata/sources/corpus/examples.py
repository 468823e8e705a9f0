"""Draws labelled example uses, from which unlabelled uses can get labels or definitions.

The examples come from a reference corpus, such as SemCor, or from the labelled part of the user's
own corpus.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wordstrata.core.errors import UserError
from wordstrata.core.label_origins import MODEL_LABELLED, origin_of
from wordstrata.core.records import Instance, Notices, Word, gloss_key
from wordstrata.settings import Config, WordSettings
from wordstrata.sources.corpus.datasets import DATASETS
from wordstrata.sources.corpus.loading import CorpusLoader
from wordstrata.sources.corpus.main_tag import SENSE_TAGS
from wordstrata.sources.corpus.random_sample import lot
from wordstrata.sources.corpus.reference import open_reference
from wordstrata.sources.readers import semcor

Uses = Iterable[tuple[str, Instance]]
"""Uses of words, each as (word, use)."""


@dataclass(frozen=True)
class Examples:
    """Labelled example uses of the studied words."""

    tag: str
    """The tag that holds the examples' labels."""
    words: Mapping[str, Word] = field(default_factory=dict)
    """Each word's examples, by its name. An example has exactly one label. `Word.totals` also
    counts the uses that were not drawn."""
    credit: str = ""
    """A sentence that credits the examples' corpus, if it is SemCor."""

    @property
    def glosses(self) -> dict[str, str]:
        """The labels' definitions from a column `definition` or `gloss`, keyed by `gloss_key`."""
        return {
            gloss_key(name, use.tags[self.tag]): use.tags[column]
            for name, word in self.words.items()
            for use in word.instances
            for column in ("definition", "gloss")
            if use.tags.get(column)
        }


def own_uses(config: Config, names: Collection[str]) -> Iterator[tuple[str, Instance]]:
    """Read the config's corpus again, and yield every use of these words, corrected but unsampled.

    Notices are discarded, since the first reading has reported them.
    """
    return CorpusLoader(_for_words(config, names), Notices()).every_use()


def reference_examples(
    config: Config,
    paths: Sequence[str],
    key: str,
    names: Collection[str],
    tag: str,
    most: int,
    notices: Notices,
) -> Examples:
    """Read a reference corpus, and draw at most `most` examples of each label of the words `names`.

    `paths` are the corpus's files, and `key` is the config key that lists them, for messages.
    """
    files = open_reference(_for_words(config, names), paths, key, notices)
    examples = draw_examples(files.instances(), tag, most, config)
    if not examples.words:
        wanted = " or ".join(map(repr, dict.fromkeys((tag, *SENSE_TAGS))))
        notices.add(
            f"The reference corpus ({key}) has no use of the studied words with a label in {wanted}"
        )
    return replace(examples, credit=DATASETS["semcor"].credit * bool(files.files_of(semcor.READER)))


def check_references(config: Config) -> None:
    """Raise UserError if a reference corpus of the config cannot be found or recognised."""
    named = [("taggers.reference", tagger.reference) for tagger in config.taggers]
    for key, paths in (*named, ("senses.reference", config.senses.reference)):
        if paths and not config.corpus:
            raise UserError(f"{config.file}: {key} needs a [corpus] to label. Add one.")
        if paths:
            open_reference(config, paths, key, Notices())


def draw_examples(uses: Uses, tag: str, most: int, config: Config) -> Examples:
    """Draw at most `most` examples of each word's labels in `tag`, or else in a tag of senses.

    The draw goes by a hash of the sentence, so all words prefer the same sentences and few need to
    be encoded. A label that a model gave is never used as an example.
    """
    tags = list(dict.fromkeys((tag, *SENSE_TAGS)))
    heaps: dict[tuple[str, str, str], list[tuple[int, int, Instance]]] = defaultdict(list)
    totals = Counter[tuple[str, str, str]]()
    for position, (word, use) in enumerate(uses):
        for name in (name for name in tags if origin_of(use.tags, name) != MODEL_LABELLED):
            for label in use.labels(name):
                totals[key := (name, word, label)] += 1
                heapq.heappush(heaps[key], (-lot(config.seed, use.text), position, use))
                if len(heaps[key]) > most:
                    heapq.heappop(heaps[key])
    chosen = min({key[0] for key in heaps}, key=tags.index, default=tag)
    drawn: dict[str, list[Instance]] = defaultdict(list)
    counts: dict[str, dict[str, int]] = defaultdict(dict)
    for key in sorted(key for key in heaps if key[0] == chosen):
        _, word, label = key
        drawn[word] += (
            replace(use, tags={**use.tags, chosen: label}) for *_, use in sorted(heaps[key])
        )
        counts[word][label] = totals[key]
    words = {
        name: Word(name, tuple(found), len(found), chosen, counts[name], roles=config.roles)
        for name, found in drawn.items()
    }
    return Examples(chosen, words)


def _for_words(config: Config, names: Collection[str]) -> Config:
    """Return a copy of the config that studies just these words."""
    listed = {word.name: word for word in config.words}
    words = [listed.get(name) or WordSettings(name=name) for name in names]
    return config.model_copy(update={"words": words})
