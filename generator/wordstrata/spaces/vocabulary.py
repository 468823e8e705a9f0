"""`Vocabulary`, the words of a model's spaces, and the words that the config asks about.

This also chooses the vocabulary when words are encoded alone. For words that are averaged over
sentences, see `common_vocabulary` and `study_vocabulary`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from wordstrata.compute.packing import unpacked
from wordstrata.compute.tasks import Task
from wordstrata.core.errors import UserError
from wordstrata.core.records import Corpus, Notices
from wordstrata.encoding.model import Model
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.vocabulary import whole_word_tokens
from wordstrata.encoding.vocabulary_contexts import Context
from wordstrata.settings import Config
from wordstrata.settings.neighbors import WORDS_ALONE
from wordstrata.sources.benchmarks import read_benchmarks
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import is_plain
from wordstrata.sources.word_lists import read_word_list
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.queries import Query, QueryFault, parse_query
from wordstrata.spaces.space import Space

# A corpus with fewer words has no neighbours worth showing.
FEWEST_CORPUS_WORDS = 20

_CorpusWords = Callable[[], tuple[list[str], frozenset[str]]]
"""Returns the corpus's words, the commonest first, and those that may not be published."""


@dataclass(frozen=True)
class Vocabulary:
    """The words that a model should give vectors to, and the sentences to read them in."""

    words: list[str]
    description: str
    contexts: list[Context] | None = None
    """The sentences to read, the most useful first. With None, each word is given alone."""
    named: frozenset[str] = frozenset()
    """The words that get a vector however few sentences they have."""
    too_rare: frozenset[str] = frozenset()
    """Words that were wanted but are not in `words`, because too few sentences have them."""
    withheld: frozenset[str] = frozenset()
    """Those of `words` that count when a layer is standardised, but may not be published."""


def configured_queries(config: Config, key: str) -> list[Query]:
    """Parse the config's `neighbors.queries` or `neighbors.axes`. `key` is "queries" or "axes"."""
    queries = []
    for text in dict.fromkeys(getattr(config.neighbors, key)):
        try:
            queries.append(parse_query(text))
        except QueryFault as fault:
            raise UserError(
                f"{config.file}: neighbors.{key} has {text[:80]!r}, which {fault}. Write words "
                'joined by + and -, or mean(a, b), with "quotes" around a word that holds signs.'
            ) from None
    return queries


def listed_words(config: Config, key: str, notices: Notices) -> list[str]:
    """Return the words of `neighbors.words` or `neighbors.vocabulary`, from a list or a file.

    `key` is "words" or "vocabulary". A value that is a number or is absent gives no words.
    """
    value = getattr(config.neighbors, key)
    if isinstance(value, str):
        file = single_file(config.locate(value), f"neighbors.{key} in {config.file}")
        return read_word_list(file, notices)
    return list(dict.fromkeys(value)) if isinstance(value, list) else []


def studied_words(config: Config, corpus: Corpus) -> list[str]:
    """Return the words that the config studies, with a group of words replaced by its members."""
    configured = [member for word in config.words for member in word.words or [word.name]]
    return list(dict.fromkeys(configured or [word.name for word in corpus.words]))


def asked_words(config: Config) -> list[str]:
    """Return the words in the config's queries, axes, `neighbors.words` and benchmarks.

    The benchmarks' words are left out if the user gives the vocabulary as a file.
    """
    queries = [*configured_queries(config, "queries"), *configured_queries(config, "axes")]
    asked = [word for query in queries for word in query.words]
    asked += listed_words(config, "words", Notices())
    if not isinstance(config.neighbors.vocabulary, str):
        tested = (
            word for benchmark in read_benchmarks(config, Notices()) for word in benchmark.words
        )
        asked += map(str.lower, tested) if config.neighbors.lowercase else tested
    return asked


def not_among(words: Sequence[str], others: Iterable[str]) -> list[str]:
    """Return those of `others` that are not in `words`, ignoring case, and without repeats."""
    # Two spellings would be each other's nearest neighbour, and one vector to an uncased model.
    spellings = {fold(word) for word in words}
    added: dict[str, str] = {}
    for word in others:
        if fold(word) not in spellings:
            added.setdefault(fold(word), word)
    return list(added.values())


def lone_vocabulary(
    inputs: SpaceInputs, model: Model, stored: Sequence[Space], corpus: _CorpusWords
) -> Vocabulary:
    """Choose the vocabulary for words that are encoded alone, with no sentences.

    It is the user's list, or else the first of these that is available: the corpus's most frequent
    words, the first words of a `stored` vector file, or the model's whole-word tokens. Studied
    words and those that the config asks about are added.
    """
    config, size = inputs.config, inputs.config.neighbors.vocabulary or WORDS_ALONE
    if isinstance(size, str):
        words = listed_words(config, "vocabulary", Notices())
        base = Vocabulary(words, f"the {len(words):,} words of {config.locate(size).name}")
    else:
        base = _of_corpus(size, *corpus()) or Vocabulary(*_first_words(inputs, size, model, stored))
    asked = [*studied_words(config, inputs.corpus), *asked_words(config)]
    added = not_among(base.words, asked)
    more = f", and {len(added):,} more that the config asks about" if added else ""
    withheld = base.withheld.intersection(not_among(asked, base.words))
    return Vocabulary([*base.words, *added], base.description + more, withheld=withheld)


def _of_corpus(size: int, ranked: list[str], withheld: frozenset[str]) -> Vocabulary | None:
    """Return the corpus's `size` most frequent ordinary words, or None if it has too few."""
    words = list(filter(is_plain, ranked))
    if len(set(words) - withheld) < FEWEST_CORPUS_WORDS:
        return None
    which = f"{size:,} most frequent" if len(words) > size else f"{len(words):,}"
    return Vocabulary(words[:size], f"the corpus's {which} words", withheld=withheld)


def _first_words(
    inputs: SpaceInputs, size: int, model: Model, stored: Sequence[Space]
) -> tuple[list[str], str]:
    """Return the first words of a vector file or of the model's tokens, and their description."""
    if stored and (words := list(filter(is_plain, stored[0].words))[:size]):
        return words, f"the first {len(words):,} words of {stored[0].name}"
    task = Task(
        name="token-words", version=(1,), function=whole_word_tokens, inputs={"count": size}
    )
    words = unpacked(Setup.of(model, inputs.config).result(task, inputs.cache)["words"])
    return words, f"the first {len(words):,} whole words among the tokens of {model.label}"
