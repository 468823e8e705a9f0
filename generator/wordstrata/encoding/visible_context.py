"""Says how much of a sentence a model could see when it computed a use's vector.

Pages show this, because a left-to-right model never sees the words after the target. The test for
that is cached, so on a rebuild neither function loads weights.
"""

from wordstrata.compute.cache import Cache
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.setups import Setup
from wordstrata.settings import Config

WHOLE_SENTENCE = "the whole sentence"


def is_causal(model: Model, config: Config, cache: Cache) -> bool | None:
    """Return whether a model reads from left to right only. For a file of vectors, return None."""
    return None if isinstance(model, VectorFile) else Setup.of(model, config).traits(cache).causal


def describe_visible_context(model: Model, config: Config, cache: Cache) -> str | None:
    """Return a phrase that completes "The model could see ...", or None for a file of vectors."""
    if (causal := is_causal(model, config, cache)) is None:
        return None
    if (most := model.marking.max_tokens) and not (causal and model.readout == "word"):
        return f"at most {most:,} tokens around the target"
    if not causal:
        return WHOLE_SENTENCE
    if model.marking.pooling == "mean":
        return "the whole sentence, since its vector is the mean over all tokens"
    return {
        "word": "only the words before the target",
        "repeated": "the whole sentence, since it read the sentence twice",
        "template": "the whole sentence, since it was read at the end of a template",
    }[model.readout_kind]
