"""Orders a word's uses so that uses with similar vectors are adjacent, in each layer.

The order is the shortest path that visits every use once, as in the travelling salesman problem.
The matrices section draws distances in this order, and tests of grouping count how often adjacent
uses share a label. The solvers are in `analysis/ordering/` and `concorde.py`. This module runs them
as cached tasks.
"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from wordstrata.analysis.distances import DISTANCES
from wordstrata.analysis.ordering.path import ALGORITHM_VERSION, Ordering, shortest_path
from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.timing import timed
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.settings import Config
from wordstrata.studies.concorde import concorde_path, require_concorde

LayerOrders = dict[int, Ordering]
"""One study's order of uses in each displayed layer."""


def check_solver(config: Config) -> None:
    """Raise `UserError` if the config asks for a solver that is not installed."""
    if config.matrices.solver == "concorde":
        require_concorde()


@timed("ordering")
def order_studies(studies: Sequence[Study], config: Config, cache: Cache) -> dict[str, LayerOrders]:
    """Order the uses in every displayed layer of each study. The result is keyed by `Study.key`."""
    method = config.matrices.model_dump(include={"distance", "solver", "prove"})
    standardise = config.matrices.standardise
    tasks = [
        Task(
            name="orders",
            version=(ALGORITHM_VERSION,),
            function=_solve,
            inputs={"vectors": study.stored(layer, standardise), "seed": config.seed, **method},
            size=len(study.word.instances),
        )
        for study in studies
        for layer in study.layers
    ]
    solved = map(_ordering, run_tasks("Ordering matrices", tasks, cache))
    return {study.key: {layer: next(solved) for layer in study.layers} for study in studies}


def _ordering(entry: Arrays) -> Ordering:
    """Rebuild an `Ordering` from the arrays of its cache entry."""
    numbers = {name: value.item() for name, value in entry.items() if name != "order"}
    return Ordering(order=entry["order"], **numbers)


def _solve(
    vectors: StoredVectors, distance: str, solver: str, prove: bool, seed: int
) -> dict[str, Any]:
    """Find the shortest path through one layer's vectors, and return it as a cache entry."""
    distances = DISTANCES[distance](vectors.load())
    # Identical vectors would otherwise keep the corpus's order, which may be sorted by label.
    shuffle = np.random.default_rng(seed).permutation(len(distances))
    distances = distances[np.ix_(shuffle, shuffle)]
    if solver == "concorde":
        ordering = concorde_path(distances)
    else:
        ordering = shortest_path(distances, seed=seed, prove=prove)
    order = shuffle[ordering.order]
    return asdict(ordering) | {"order": order if order[0] < order[-1] else order[::-1]}


def order_records(study: Study, orders: LayerOrders) -> list[dict[str, Any]]:
    """Return the records of a study's data file `orders.json`, one for each layer."""
    return [
        {
            "layer": layer,
            "order": [study.word.instances[index].id for index in ordering.order],
            "length": ordering.length,
            "lower_bound": ordering.lower_bound,
            "optimal": ordering.optimal,
        }
        for layer, ordering in orders.items()
    ]
