"""The labelled uses that serve as examples: a reference corpus's, or the corpus's own."""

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
"""Each with the name of its word."""


@dataclass(frozen=True)
class Examples:
    tag: str
    """The tag that holds their labels."""
    words: Mapping[str, Word] = field(default_factory=dict)
    """By name. Each example has one label, and `totals` also counts those that were not drawn."""
    credit: str = ""

    @property
    def glosses(self) -> dict[str, str]:
        """What a column of definitions says of the labels, as in `Corpus.glosses`."""
        return {
            gloss_key(name, use.tags[self.tag]): use.tags[column]
            for name, word in self.words.items()
            for use in word.instances
            for column in ("definition", "gloss")
            if use.tags.get(column)
        }


def own_uses(config: Config, names: Collection[str]) -> Iterator[tuple[str, Instance]]:
    """Read the corpus again for every use of these words. The first reading gave the notices."""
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
    """Draw examples of these words from the corpus that `key` names."""
    files = open_reference(_for_words(config, names), paths, key, notices)
    examples = draw_examples(files.instances(), tag, most, config)
    if not examples.words:
        wanted = " or ".join(map(repr, dict.fromkeys((tag, *SENSE_TAGS))))
        notices.add(f"{key} has no use of the studied words with a label in {wanted}")
    return replace(examples, credit=DATASETS["semcor"].credit * bool(files.files_of(semcor.READER)))


def check_references(config: Config) -> None:
    """Raise `UserError` if a reference corpus cannot be found or recognised."""
    named = [("taggers.reference", tagger.reference) for tagger in config.taggers]
    for key, paths in (*named, ("senses.reference", config.senses.reference)):
        if paths and not config.corpus:
            raise UserError(f"{config.file}: {key} needs a [corpus] to label. Add one.")
        if paths:
            open_reference(config, paths, key, Notices())


def draw_examples(uses: Uses, tag: str, most: int, config: Config) -> Examples:
    """Draw at most `most` examples of each label of `tag`, or else of the tag of senses.

    All words prefer the same sentences, so that few need to be encoded. A label that a model gave
    is never an example.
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
    listed = {word.name: word for word in config.words}
    words = [listed.get(name) or WordSettings(name=name) for name in names]
    return config.model_copy(update={"words": words})
