"""Gives dictionary definitions to induced senses, which are clusters of a word's uses.

The config's `senses.reference` names a corpus, such as SemCor, whose senses have definitions
(glosses). Each cluster gets the definition of the reference sense whose examples have the most
similar vectors, provided that they are similar enough.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from wordstrata.analysis.senses.examples import directions
from wordstrata.core.errors import UserError
from wordstrata.core.label_names import is_sense_key
from wordstrata.core.records import Corpus, Notices
from wordstrata.encoding.extra_uses import ExtraUseEncoder
from wordstrata.encoding.studies import Study
from wordstrata.encoding.wordnet_senses import is_wordnet_key
from wordstrata.settings import Config
from wordstrata.sources.corpus.datasets import DATASETS, find_dataset
from wordstrata.sources.corpus.examples import Examples, reference_examples
from wordstrata.sources.corpus.glosses import read_glosses
from wordstrata.sources.files.finding import SourceFile, find_files
from wordstrata.studies.example_tagger import FittedExamples
from wordstrata.studies.senses import InducedSenses

LEAST_FIT = 0.85
"""The least cosine between the centres of an induced sense and a reference sense that defines it.
"""
_EXAMPLES_OF_A_SENSE, _LAYERS = 30, 4


@dataclass(frozen=True)
class ReferenceDictionary:
    """The example uses and the definitions of the senses in the corpus `senses.reference`."""

    examples: Examples
    glossed: Corpus
    """A corpus with no words, which only serves to look up glosses."""
    credits: Sequence[str]
    """The lines that credit the reference corpus and WordNet. Either may be empty."""

    @classmethod
    def of(cls, names: Sequence[str], config: Config, notices: Notices) -> "ReferenceDictionary":
        """Read the reference corpus's examples and glosses for the words called `names`."""
        paths, key, most = config.senses.reference, "senses.reference", _EXAMPLES_OF_A_SENSE
        examples = reference_examples(config, paths, key, names, "sense", most, notices)
        words = list(examples.words.values())
        labels = {label for word in words for label in word.totals}
        files = (
            [] if examples.glosses and not config.senses.glosses else _gloss_files(labels, config)
        )
        glosses = examples.glosses | read_glosses(files, labels, None, notices, words)
        has_wordnet = any(file.base_name == "index.sense" for file in files)
        credits = examples.credit, DATASETS["wordnet"].credit * has_wordnet
        dictionary = cls(examples, Corpus((), glosses), credits)
        if words and not any(
            dictionary.definition(w.name, label) for w in words for label in w.totals
        ):
            raise UserError(
                f"{config.file}: the senses of {key}, such as {min(labels)!r}, have no glosses. "
                "Name a label,gloss table or WordNet's folder in senses.glosses."
            )
        for name in names if words else ():
            if name not in examples.words:
                lacks = f"The reference corpus has no examples of {name!r}"
                notices.add(f"{lacks}, so its senses get no definitions")
        return dictionary

    def definition(self, word: str, label: str) -> str:
        """Return a sense's gloss, or else its label if that is readable and not a code, or ""."""
        is_code = is_sense_key(label, self.examples.tag, word)
        return self.glossed.gloss(word, label) or ("" if is_code else label)

    def define(
        self, studies: Sequence[Study], senses: Sequence[InducedSenses], encoder: ExtraUseEncoder
    ) -> list[InducedSenses]:
        """Return the induced senses of one model's studies, with definitions where one fits.

        `senses` has one entry for each study. A definition that a person wrote is kept.
        """
        encoder = replace(encoder, layers=tuple(senses[0].layers[-_LAYERS:]))
        words = [self.examples.words[study.word.name] for study in studies]
        defined = []
        for study, induced, examples in zip(studies, senses, encoder.encode(words), strict=True):
            points, known = (
                directions(encoded.vectors(), encoder.layers, induced.backgrounds)
                for encoded in (study, examples)
            )
            # A cluster may well be a rare sense, so frequent senses must not be favoured.
            evenly = replace(examples.word, totals=dict.fromkeys(examples.word.totals, 1))
            fitted, found = FittedExamples(evenly, known), []
            for sense in induced.senses:
                label, fit = fitted.means.match(points[sense.rows])
                text = self.definition(study.word.name, fitted.names[label])
                is_shown = text and fit >= LEAST_FIT and not sense.definition
                found.append(
                    replace(sense, definition=text, is_guessed=True) if is_shown else sense
                )
            defined.append(replace(induced, senses=found))
        return defined


def _gloss_files(labels: set[str], config: Config) -> list[SourceFile]:
    """Return the config's files of glosses, or else WordNet's if `labels` need them."""
    named = config.senses.glosses or (config.corpus and config.corpus.glosses)
    if named and (named != "wordnet" or config.locate(named).exists()):
        key = "senses.glosses" if config.senses.glosses else "corpus.glosses"
        return find_files(config.locate(named), f"{key} in {config.file}")
    return (
        find_files(find_dataset("wordnet"), "WordNet") if any(map(is_wordnet_key, labels)) else []
    )
