"""Says how much of a sentence each model could see, for pages that compare models.

A causal model has not read the words after the target, so it can lose a comparison for that alone.
"""

from collections import defaultdict
from collections.abc import Sequence

from wordstrata.encoding.model import Model
from wordstrata.encoding.visible_context import WHOLE_SENTENCE, describe_visible_context
from wordstrata.run.run import Run
from wordstrata.site.rendering import listed


def sight_note(models: Sequence[Model], run: Run) -> str:
    """Say what each model could see, or return "" if each of them saw the whole sentence."""
    labels = defaultdict(list)
    for model in models:
        if seen := describe_visible_context(model, run.config, run.cache):
            labels[seen].append(model.label)
    sentences = [f"{listed(names)} could see {seen}." for seen, names in labels.items()]
    return " ".join(sentences) if labels.keys() - {WHOLE_SENTENCE} else ""
