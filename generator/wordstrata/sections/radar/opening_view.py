"""The results and sentences that a model's radar page shows before a reader changes a control."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordstrata.core.records import file_key
from wordstrata.sections.radar.analysis.pair_verdict import PairVerdict, judge_pairs
from wordstrata.sections.radar.results import RadarResults, pair_cosines
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.sections.radar.wording import pair_sentences, scale_caption
from wordstrata.settings import Config
from wordstrata.site.rendering import listed

WORDS_AT_FIRST = 3


@dataclass(frozen=True)
class ModelPage:
    """The results that a model's page opens with, which are those of its last layer."""

    radar: RadarResults
    standardise: bool
    pairs: list[dict[str, Any]]
    """For each word pair: its name `pair`, its `kind`, and its cosine `before` and `after`
    smoothing.
    """
    verdict: PairVerdict
    smoothing: int

    @classmethod
    def of(cls, radar: RadarResults, standardise: bool, config: Config) -> "ModelPage":
        """Compute the cosines of the word pairs, and test them."""
        settings = config.table(RadarSettings)
        options = (settings.tokens, settings.smoothing, standardise)
        before, after = pair_cosines(radar, radar.layers[-1], *options)
        rows = [
            {"pair": f"{pair.a} – {pair.b}", "kind": "close" if pair.is_close else "distant"}
            | {"before": raw, "after": smoothed}
            for pair, raw, smoothed in zip(
                radar.pairs, before.tolist(), after.tolist(), strict=True
            )
        ]
        is_close = np.array([pair.is_close for pair in radar.pairs])
        return cls(
            radar,
            standardise,
            rows,
            judge_pairs(before, after, is_close, config.seed),
            settings.smoothing,
        )

    @property
    def key(self) -> str:
        """The part of file names that identifies the model."""
        return file_key(*self.radar.model.identity)

    @property
    def page(self) -> str:
        """The path of the page."""
        return f"radar-{self.key}.html"

    @property
    def layer(self) -> int:
        """The layer that the page opens on."""
        return self.radar.layers[-1]

    @property
    def place(self) -> str:
        """The layer and the model, as they are named in a sentence."""
        return f"layer {self.layer} of {self.radar.model.label}"

    @property
    def sentences(self) -> list[str]:
        """The page's headline."""
        return pair_sentences(self.verdict, self.place, len(self.pairs), self.smoothing)

    @property
    def caption(self) -> str:
        """The caption of the radar chart that the page opens with."""
        words = listed(f"“{word.text}”" for word in self.radar.words[:WORDS_AT_FIRST])
        return f"The vectors of {words} in {self.place}, without context. " + scale_caption(
            self.smoothing, self.standardise
        )

    def means(self) -> Iterator[tuple[str, float, float]]:
        """Yield "close" and "distant", each with its pairs' mean cosine before and after
        smoothing.
        """
        for kind in ("close", "distant"):
            if cosines := [
                (row["before"], row["after"]) for row in self.pairs if row["kind"] == kind
            ]:
                before, after = np.mean(cosines, axis=0).tolist()
                yield kind, before, after
