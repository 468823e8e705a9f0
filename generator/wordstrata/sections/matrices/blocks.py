"""Finds the two large blocks of a matrix, and the tag that explains them.

The blocks are the first thing that a reader sees, and they often follow word form or part of
speech and not sense. The page names that tag so that the reader is not misled.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from wordstrata.analysis.order_patterns import main_division
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.analysis.statistics.mutual_information import adjusted_mutual_information
from wordstrata.compute.tasks import Task
from wordstrata.core.labels import Label, Tag
from wordstrata.views.matrix import LayerMatrix, OrderedDistances

# A tag is named only if its adjusted mutual information with the two blocks reaches this.
_LEAST_INFORMATION = 0.5
# Among fewer uses, some tag would fit a division by luck.
_FEWEST_USES = 30
_FEWEST_IN_A_BLOCK = 5


@dataclass(frozen=True)
class LargeBlock:
    """One of a matrix's two large blocks: `count` of its `size` uses have `label`."""

    size: int
    label: Label
    """The commonest label in the block."""
    count: int


@dataclass(frozen=True)
class MainDivision:
    """The split of a matrix into two large blocks, and the tag whose labels follow that split."""

    tag: Tag
    blocks: list[LargeBlock]
    """Both blocks, the larger first."""


def name_division(matrix: LayerMatrix, tags: list[Tag]) -> MainDivision | None:
    """Split a matrix into two blocks and find the tag that fits them best, or None if none fits."""
    tags, study = [tag for tag in tags if tag.is_testable], matrix.study
    if not tags or len(study.word.instances) < _FEWEST_USES or study.variety[matrix.layer] == 1:
        return None
    inputs = {"distances": matrix.distances, "tags": [tag.values for tag in tags]}
    task = Task(name="divisions", version=(2,), function=_divide, inputs=inputs)
    found = task.result(matrix.run.cache)
    if found["scores"].max() < _LEAST_INFORMATION:
        return None
    tag, blocks = tags[found["scores"].argmax()], []
    for side in (found["inside"], ~found["inside"]):
        counts = Counter(label for given in compress(tag.values, side) for label in given)
        label, count = counts.most_common(1)[0]
        blocks.append(LargeBlock(int(side.sum()), tag.labels[label], count))
    blocks.sort(key=lambda block: -block.size)
    return MainDivision(tag, blocks) if blocks[1].size >= _FEWEST_IN_A_BLOCK else None


def _divide(distances: OrderedDistances, tags: list[list[list[int]]]) -> dict[str, Any]:
    """Return which of the (n,) uses lie in one block, and how well each tag fits the split."""
    inside = main_division(distances.matrix)[np.argsort(distances.order)]
    scores = [
        adjusted_mutual_information(inside.astype(np.intp), LabelCodes.of(values).codes)
        for values in tags
    ]
    return {"inside": inside, "scores": scores}
