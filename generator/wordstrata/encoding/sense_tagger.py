"""Chooses a use's WordNet sense with a sentence-pair classifier, as GlossBERT does.

The classifier reads the sentence beside each candidate gloss, and the best-scoring gloss wins.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import torch

from wordstrata.core.records import Instance
from wordstrata.encoding.loading import load_classifier
from wordstrata.encoding.runner import Runner
from wordstrata.encoding.tokens import Tokeniser
from wordstrata.encoding.windows import Ids, Window


class SenseTagger(Runner):
    """A loaded sentence-pair classifier that scores how well a gloss fits a use."""

    def choose(self, instance: Instance, glosses: Mapping[str, str]) -> str:
        """Return the key in `glosses` of the gloss that fits the use best."""
        scores = self.scores(instance, list(glosses.values()))
        return list(glosses)[scores.index(max(scores))]

    def scores(self, instance: Instance, glosses: Sequence[str]) -> list[float]:
        """Return a score for each gloss. A higher score means a better fit to the use."""
        seconds = [f"{instance.target} : {gloss}" for gloss in glosses]
        room = self.frame.limit - self.tokenizer.num_special_tokens_to_add(pair=True)
        longest = min(
            max(len(Tokeniser(self.tokenizer).split(second)) for second in seconds), room // 2
        )
        contexts = [self._context(instance, room - longest)] * len(seconds)
        pairs = self.tokenizer(contexts, seconds, truncation=True, max_length=self.frame.limit)
        windows = [Window(tuple(ids), {row: []}) for row, ids in enumerate(pairs["input_ids"])]
        scores: dict[int, float] = {}
        for batch in self.in_batches(windows, partial(self._score_pairs, pairs)):
            scores |= batch
        return [scores[row] for row in range(len(seconds))]

    def _context(self, instance: Instance, room: int) -> str:
        """Return the use's text with the target in quotes, cut to `room` tokens around
        the target.
        """
        before, after = instance.text[: instance.start], instance.text[instance.end :]
        text = f'{before}" {instance.target} "{after}'
        tokens = Tokeniser(self.tokenizer).split(text)
        if len(tokens) <= room:
            return text
        target = sum(token.end <= instance.start for token in tokens)
        first = max(min(target - room // 2, len(tokens) - room), 0)
        return text[tokens[first].start : tokens[first + room - 1].end]

    def _score_pairs(self, pairs: Mapping[str, Any], batch: list[Window]) -> dict[int, float]:
        rows, types = (
            [row for window in batch for row in window.targets],
            pairs.get("token_type_ids"),
        )
        sequences = [window.ids for window in batch]
        logits = self.run(sequences, types and [types[row] for row in rows]).logits.float()
        # With two outputs, the second means "fits", and their difference is its log odds.
        scores = logits[:, 0] if logits.shape[1] == 1 else logits[:, 1] - logits[:, 0]
        return dict(zip(rows, scores.tolist(), strict=True))

    def _load(self, precision: str) -> Any:
        return load_classifier(self.model, "SequenceClassification", precision, self.device)

    def _outputs(self, sequences: Sequence[Ids]) -> Sequence[torch.Tensor]:
        # A score may be near zero, so a constant 1 is appended to keep relative errors meaningful.
        return list(torch.nn.functional.pad(self.run(sequences).logits, (0, 1), value=1))
