"""What the two largest blocks of a matrix are, if a tag says."""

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

LEAST_CLOSENESS = 0.5
# Among fewer uses, some tag would fit a division by luck.
_FEWEST_USES = 30
_FEWEST_IN_A_BLOCK = 5


@dataclass(frozen=True)
class LargeBlock:
    size: int
    label: Label
    """Its commonest."""
    count: int


@dataclass(frozen=True)
class MainDivision:
    tag: Tag
    blocks: list[LargeBlock]
    """Two, the larger first."""


def name_division(matrix: LayerMatrix, tags: list[Tag]) -> MainDivision | None:
    """Return the tag that the matrix's main division follows closely, if there is one."""
    tags, study = [tag for tag in tags if tag.is_testable], matrix.study
    if not tags or len(study.word.instances) < _FEWEST_USES or study.variety[matrix.layer] == 1:
        return None
    inputs = {"distances": matrix.distances, "tags": [tag.values for tag in tags]}
    task = Task(name="divisions", version=(2,), function=_divide, inputs=inputs)
    found = task.result(matrix.run.cache)
    if found["scores"].max() < LEAST_CLOSENESS:
        return None
    tag, blocks = tags[found["scores"].argmax()], []
    for side in (found["inside"], ~found["inside"]):
        counts = Counter(label for given in compress(tag.values, side) for label in given)
        label, count = counts.most_common(1)[0]
        blocks.append(LargeBlock(int(side.sum()), tag.labels[label], count))
    blocks.sort(key=lambda block: -block.size)
    return MainDivision(tag, blocks) if blocks[1].size >= _FEWEST_IN_A_BLOCK else None


def _divide(distances: OrderedDistances, tags: list[list[list[int]]]) -> dict[str, Any]:
    inside = main_division(distances.matrix)[np.argsort(distances.order)]
    scores = [
        adjusted_mutual_information(inside.astype(np.intp), LabelCodes.of(values).codes)
        for values in tags
    ]
    return {"inside": inside, "scores": scores}
