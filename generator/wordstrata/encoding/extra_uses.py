"""The vectors of uses that are no part of a study, such as labelled examples."""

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
    """Encodes words, whatever their names, without replacing the files of a run's studies."""

    model: Model
    layers: tuple[int, ...]
    config: Config
    cache: Cache
    scratch: Path
    rows: int
    """`Corpus.rows`. A file of vectors serves only uses from the corpus's table."""

    def encode(self, words: Sequence[Word]) -> list[Study]:
        """Return a study for each word. A sentence runs once for all of them."""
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
