"""Chooses the text that the radar section encodes: words, word pairs, one sentence and a sample."""

import re
from dataclasses import dataclass, replace

from wordstrata.core.errors import UserError
from wordstrata.core.records import Corpus, Instance, Notices, Place
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.settings import Config
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.files.text import read_text
from wordstrata.spaces.vocabulary import studied_words

MOST_WORDS = 30
_READABLE_LENGTHS = range(12, 21)
_WORDS_PER_PASSAGE = 100

_SENTENCE = "After the long winter the old [bridge] over the river was finally opened to traffic."
# Model-written, and common enough to be one token in most English vocabularies.
_CLOSE = (
    "big large, begin start, doctor physician, car automobile, quick fast, sofa couch, buy "
    "purchase, child kid, street road, smart clever, ship boat, gift present, sick ill, shut "
    "close, error mistake, answer reply, shop store, stone rock, film movie, ocean sea, rich "
    "wealthy, happy glad, angry furious, tiny small, jump leap, shout yell, choose select, fix "
    "repair, trip journey, forest woods, student pupil, lawyer attorney, danger risk, story tale, "
    "cash money, silent quiet, strange odd, help assist, middle centre, garbage trash"
)
_DISTANT = (
    "piano potato, justice spoon, river keyboard, winter lawyer, tiger invoice, cloud hammer, "
    "grammar butter, island elbow, candle election, soldier lemon, mirror harvest, engine mercy, "
    "sick wooden, shut sing, error garden, answer swim, shop thunder, stone opinion, film onion, "
    "ocean pencil, rich purple, happy vertical, angry liquid, tiny legal, jump translate, shout "
    "melt, choose bleed, fix laugh, trip sugar, forest salary, student carpet, doctor valley, "
    "danger cheese, story knee, cash feather, silent annual, strange northern, help boil, middle "
    "rabbit, garbage theory"
)

Span = tuple[int, int]


@dataclass(frozen=True)
class WordPair:
    """Two words, and whether they are close in meaning or distant."""

    a: str
    b: str
    is_close: bool


@dataclass(frozen=True)
class MarkedSentence:
    """A sentence with one marked word, the target, whose context the radar page grows step by
    step.
    """

    text: str
    span: Span
    """The target's start and end in `text`."""
    words: list[Span]
    """The start and end of each word, with the punctuation that belongs to it."""
    target: int
    """The position of the target in `words`."""

    @classmethod
    def of(cls, text: str, start: int, end: int) -> "MarkedSentence":
        """Split a text into words at spaces, with `text[start:end]` as the target.

        Punctuation that stands alone joins a neighbouring word.
        """
        chunks = re.compile(r"\S+")
        before = [match.span() for match in chunks.finditer(text, 0, start)]
        after = [match.span() for match in chunks.finditer(text, end)]
        words: list[Span] = []
        target, opening = 0, None
        for first, last in (*before, (start, end), *after):
            if first == start:
                target = len(words)
            if first == start or any(map(str.isalnum, text[first:last])):
                words.append((first if opening is None else opening, last))
                opening = None
            elif words and last != start and opening is None:
                words[-1] = (words[-1][0], last)
            elif opening is None:
                opening = first
        return cls(text, (start, end), words, target)

    @property
    def tokens(self) -> list[str]:
        """The sentence's words, each with its punctuation."""
        return [self.text[start:end] for start, end in self.words]

    def shortened(self) -> "MarkedSentence":
        """Return the sentence without the word that is furthest from the target."""
        if 2 * self.target < len(self.words):
            return replace(self, words=self.words[:-1])
        return replace(self, words=self.words[1:], target=self.target - 1)

    def bare_words(self) -> list[str]:
        """Return the words without punctuation, so that a quotation mark is never a first token."""
        words = [re.sub(r"^\W+|[.,;:!?…\"'”’»)\]\s]+$", "", word) for word in self.tokens]
        words[self.target] = self.text[slice(*self.span)]
        return [bare or word for bare, word in zip(words, self.tokens, strict=True)]

    def contexts(self, causal: bool = False) -> list[Span]:
        """Return half-open ranges of words that grow from the target by a word on each side.

        A causal model cannot see later words, so its ranges grow to the left only.
        """
        count, at = self.target + 1 if causal else len(self.words), self.target
        reaches = range(max(at + 1, count - at))
        return [(max(at - reach, 0), min(at + reach + 1, count)) for reach in reaches]

    def instances(self, causal: bool = False) -> list[Instance]:
        """Return the spans to encode: the target in each of `contexts`, and then each prefix
        whole.
        """
        words = self.words
        parts = [((words[a][0], words[b - 1][1]), self.span) for a, b in self.contexts(causal)]
        parts += [((words[0][0], end), (words[0][0], end)) for _, end in words]
        place = Place("radar.sentence")
        # The space gives a word the same tokens at the start as it has further on.
        return [
            Instance("", f" {self.text[first:last]}", start - first + 1, end - first + 1, {}, place)
            for (first, last), (start, end) in parts
        ]


def choose_pairs(config: Config) -> list[WordPair]:
    """Return the config's word pairs, or 80 built-in English pairs if it lists none."""
    settings = config.table(RadarSettings)
    close, distant = settings.pairs, settings.distant_pairs
    if not close and not distant:
        close, distant = (
            [two.split() for two in listed.split(",")] for listed in (_CLOSE, _DISTANT)
        )
    pairs = [WordPair(a, b, True) for a, b in close] + [WordPair(a, b, False) for a, b in distant]
    return list(dict.fromkeys(pairs))


def choose_words(config: Config, corpus: Corpus, pairs: list[WordPair]) -> list[str]:
    """Return the words that a reader can draw: the studied words, `radar.words` and the pairs."""
    studied = studied_words(config, corpus)
    paired = [word for pair in pairs for word in (pair.a, pair.b)]
    return list(dict.fromkeys([*studied, *config.table(RadarSettings).words, *paired]))


def choose_sentence(config: Config, corpus: Corpus) -> MarkedSentence:
    """Return the sentence in `radar.sentence`, or else a readable use of the first studied word.

    A built-in sentence is used if there is no corpus, or if its sentences may not be published.
    """
    if marked := config.table(RadarSettings).sentence:
        return read_sentence(marked, config)
    instances = corpus.words[0].instances if corpus.words and config.context == "all" else ()
    sentences = [MarkedSentence.of(use.text, use.start, use.end) for use in instances]
    best = min(
        (sentence for sentence in sentences if len(sentence.words) > 1),
        key=_awkwardness,
        default=None,
    )
    if best is None:
        return read_sentence(_SENTENCE, config)
    most = _READABLE_LENGTHS[-1] if len(best.words) > MOST_WORDS else MOST_WORDS
    first = max(min(best.target - most // 2, len(best.words) - most), 0)
    return MarkedSentence(
        best.text, best.span, best.words[first : first + most], best.target - first
    )


def read_sentence(marked: str, config: Config) -> MarkedSentence:
    """Parse a sentence that has one word in square brackets, or raise `UserError`."""
    subject = f"{config.file}: radar.sentence"
    match = re.fullmatch(r"([^\[\]]*)\[(\s*)([^\[\]]*[^\[\]\s])(\s*)\]([^\[\]]*)", marked)
    if not match:
        raise UserError(
            f'{subject} must have one word in brackets, as in "The [cell] divides." '
            "Mark that word, and remove any other brackets."
        )
    start = len(match[1] + match[2])
    sentence = MarkedSentence.of("".join(match.groups()), start, start + len(match[3]))
    if not 2 <= len(sentence.words) <= MOST_WORDS:
        raise UserError(
            f"{subject} must have 2 to {MOST_WORDS} words, but has {len(sentence.words)}. "
            "Choose another sentence."
        )
    return sentence


def _awkwardness(sentence: MarkedSentence) -> tuple[int, int, int]:
    """Return a sort key that prefers plain, whole sentences of medium length with a central
    target.
    """
    count, text = len(sentence.words), sentence.text.strip()
    excess = max(_READABLE_LENGTHS[0] - count, count - _READABLE_LENGTHS[-1], 0)
    clutter = len(re.findall(r"[^\w\s,.]|[\d_]", text))
    clutter += text[0].islower() + (text[-1] not in ".!?。")
    return excess, clutter, abs(2 * sentence.target + 1 - count)


def corpus_passages(corpus: Corpus) -> list[str]:
    """Return the distinct sentences of the studied words' sampled uses."""
    return sorted({use.uncut.text for word in corpus.words for use in word.instances})


def file_passages(name: str, config: Config, notices: Notices | None = None) -> list[str]:
    """Read a text file as paragraphs. Long ones are cut up, so that a sample draws on the whole
    file.
    """
    file = single_file(config.locate(name), f"radar.text in {config.file}")
    paragraphs = [part.split() for part in re.split(r"\n\s*\n", read_text(file, notices))]
    passages = [
        " ".join(words[first : first + _WORDS_PER_PASSAGE])
        for words in paragraphs
        for first in range(0, len(words), _WORDS_PER_PASSAGE)
    ]
    if not passages:
        raise UserError(
            f"{config.file}: radar.text is {name!r}, which is empty. Name a file of running text."
        )
    return passages
