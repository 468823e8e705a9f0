"""Labels uses with a token-classification model, such as a part-of-speech or entity tagger."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import torch

from wordstrata.core.records import Instance
from wordstrata.encoding.loading import load_classifier
from wordstrata.encoding.runner import Runner
from wordstrata.encoding.windows import Frame, Ids, Window

_CHUNK_PREFIX = re.compile(r"[BIESLU][-_](?=.)")
# Taggers are trained on sentences, and make plain mistakes at positions that training seldom
# reached.
_LONGEST_WINDOW = 256


class TokenTagger(Runner):
    """A loaded token-classification model, which gives a use the label of its first token."""

    def tag(self, instances: Sequence[Instance]) -> Iterator[tuple[int, str]]:
        """Yield each use's position in `instances` and its label, in no fixed order."""
        labels = without_chunk_prefixes(self.network.config.id2label)
        for batch in self.in_batches(self.plan(instances)[0], self._classes):
            yield from ((number, labels[best]) for number, best in batch.items())

    def _classes(self, batch: list[Window]) -> dict[int, int]:
        best = self.run([window.ids for window in batch]).logits.argmax(dim=-1).tolist()
        # Taggers are trained on a word's first token, and often on no other.
        return {
            number: classes[positions[0]]
            for window, classes in zip(batch, best, strict=True)
            for number, positions in window.targets.items()
        }

    def _load(self, precision: str) -> Any:
        return load_classifier(self.model, "TokenClassification", precision, self.device)

    def _outputs(self, sequences: Sequence[Ids]) -> Sequence[torch.Tensor]:
        logits = self.run(sequences).logits
        return [logits[row, : len(ids)] for row, ids in enumerate(sequences)]

    def _fitted(self, frame: Frame) -> Frame:
        return replace(frame, limit=min(frame.limit, _LONGEST_WINDOW))


def without_chunk_prefixes(labels: Mapping[int, str]) -> dict[int, str]:
    """Strip BIO-style prefixes from a model's labels, so that B-PER and I-PER become PER.

    A tag set that does not mark chunks is left alone, so that it keeps a label such as S-ADV.
    """
    marks_chunks = any(label[:2] in ("I-", "I_") for label in labels.values()) or all(
        label == "O" or _CHUNK_PREFIX.match(label) for label in labels.values()
    )
    return {
        number: label[2:] if marks_chunks and _CHUNK_PREFIX.match(label) else label
        for number, label in labels.items()
    }
