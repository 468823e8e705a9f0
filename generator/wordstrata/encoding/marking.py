"""Builds the input for models that expect markers around the target word, or pool a whole text.

An example is XL-LEXEME (Cassotti et al. 2023), which reads "the <t> bank </t> closed" and averages
all tokens. Its procedure is followed here: the text before the target, the target and the text
after it are tokenised separately, and each side of a long text keeps at most half of the room.
"""

from typing import Any

from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance
from wordstrata.encoding.model import Model
from wordstrata.encoding.tokens import Tokeniser
from wordstrata.encoding.windows import Frame, Window


def check_marking(model: Model, tokenizer: Any, is_causal: bool) -> None:
    """Raise `UserError` if the tokenizer lacks a marker, or if the pooled token never
    sees the target.
    """
    for marker in model.marking.markers:
        ids = _marker_ids(marker, tokenizer)
        if not ids or tokenizer.unk_token_id in ids:
            raise UserError(
                f"The tokenizer of {model.name} cannot spell the marker {marker!r}. "
                "Give models.markers as the model was trained with them."
            )
    if is_causal and model.marking.pooling == "first":
        raise UserError(
            f"{model.name} reads from left to right, so its first token is the same for every "
            'use. Set its pooling to "mean" or "target".'
        )


def marked_window(
    use: Instance, number: int, model: Model, tokenizer: Any, frame: Frame
) -> tuple[Window, tuple[str, ...]]:
    """Return the token window for one use, and its caveats as keys of `studies.REMARKS`.

    The window's only target, `number`, lists the tokens that the model's pooling averages.
    """
    split = Tokeniser(tokenizer).split
    markers = [_marker_ids(marker, tokenizer) for marker in model.marking.markers]
    opening, closing = markers or ([], [])
    if markers:
        parts = (use.text[: use.start], use.target, use.text[use.end :])
        before, target, after = ([token.id for token in split(part)] for part in parts)
    else:
        tokens = split(use.text)
        before = [token.id for token in tokens if token.end <= use.start]
        after = [token.id for token in tokens[len(before) :] if token.start >= use.end]
        target = [token.id for token in tokens[len(before) : len(tokens) - len(after)]]
    spare = frame.room - len(opening) - len(target) - len(closing)
    if not target or spare < 0:
        raise UserError(
            f"{use.place}: the target {use.target[:40]!r} has {len(target)} tokens under "
            f"{model.name}, which takes 1 to {spare + len(target)}. "
            "Correct its offsets, or raise the model's max_tokens."
        )
    if is_cut := len(before) + len(after) > spare:
        before, after = before[max(0, len(before) - spare // 2) :], after[: spare // 2]
    start = len(frame.prefix) + len(before) + len(opening)
    ids = (*frame.prefix, *before, *opening, *target, *closing, *after, *frame.suffix)
    pooled = {
        "target": range(start, start + len(target)),
        # A causal model's start token is an outlier, and says nothing of the text.
        "mean": range(len(frame.prefix) if frame.causal else 0, len(ids)),
        "first": range(1),
    }[model.marking.pooling]
    remarks = ("cut",) * is_cut + ("unknown",) * (tokenizer.unk_token_id in target)
    return Window(ids, {number: list(pooled)}), remarks


def _marker_ids(marker: str, tokenizer: Any) -> list[int]:
    """Return the token ids of a marker, such as "<t>"."""
    # The tokenizer is set to split special tokens into characters, so a trained marker is looked
    # up.
    if (added := tokenizer.get_added_vocab().get(marker)) is not None:
        return [added]
    return list(tokenizer(marker, add_special_tokens=False)["input_ids"])
