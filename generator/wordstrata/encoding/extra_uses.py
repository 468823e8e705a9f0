"""Encodes uses that are not in a study's sample, such as a tagger's labelled examples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wordstrata.compute.cache import Cache, digest
from wordstrata.core.records import Corpus, Word
from wordstrata.encoding.extraction import Extraction
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile, precomputed_study, write_precomputed
from wordstrata.encoding.studies import Study
from wordstrata.settings import Config


@dataclass(frozen=True)
class ExtraUseEncoder:
    """Encodes extra uses of words with one model, leaving the files of the run's studies alone.

    A study's file is named after its word, so each word is encoded here under a unique made-up
    name.
    """

    model: Model
    layers: tuple[int, ...]
    config: Config
    cache: Cache
    scratch: Path
    rows: int
    """The number of rows in the corpus's table, which a file of precomputed vectors must match."""

    def encode(self, words: Sequence[Word]) -> list[Study]:
        """Return a `Study` for each word. A sentence that several words share is run once."""
        renamed = [
            replace(
                word, name=f"\0{digest(word.name, [(use.id, use.text) for use in word.instances])}"
            )
            for word in words
        ]
        model, distinct = self.model, tuple({word.name: word for word in renamed}.values())
        if isinstance(model, VectorFile):
            write_precomputed(Corpus(distinct, {}, rows=self.rows), model, self.scratch)
            return [precomputed_study(word, model, self.layers, self.scratch) for word in renamed]
        extraction = Extraction(model, self.layers[-1], self.config, self.cache, self.scratch)
        extraction.extract(distinct, keep_loaded=True)
        return [extraction.study(word, self.layers) for word in renamed]
