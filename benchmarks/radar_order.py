"""Compare the ways to order a model's dimensions round the circle. See docs/radar.md.

OMP_NUM_THREADS=1 python benchmarks/radar_order.py [--model NAME] [--seeds N]
"""

import argparse
import time

import numpy as np

from wordstrata.compute.cache import Cache
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.sections.radar.analysis.circle import find_order, strengths_of
from wordstrata.sections.radar.analysis.fitness import fitness
from wordstrata.sections.radar.vectors import RadarVectors
from wordstrata.settings import Config, ModelSettings

GENERATIONS = 300


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="google-bert/bert-base-uncased")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    config, cache = Config.model_construct(models=[ModelSettings(name=options.model)]), Cache()
    model = resolve_model(config.models[0], config, cache)
    moments = RadarVectors(model, config, cache).moments([model.depth], None)[model.depth]
    strengths = strengths_of(moments["correlations"])

    print("| Method | Fitness, best to worst seed | Neighbours' mean correlation | CPU seconds |")
    print("|---|---|---|---|")
    unordered = np.arange(len(strengths))
    link = strengths[unordered, np.roll(unordered, 1)].mean()
    print(f"| As stored | {fitness(strengths, unordered):.4f} | {link:.3f} | |")
    for method in ("spectral", "genetic", "tour"):
        find_order(strengths[:40, :40].copy(), method, 1, 0)  # Compiling is not timed.
        scores, links, seconds = [], [], []
        for seed in range(options.seeds):
            started = time.process_time()
            order, _ = find_order(strengths, method, GENERATIONS, seed)
            seconds.append(time.process_time() - started)
            scores.append(fitness(strengths, order))
            links.append(strengths[order, np.roll(order, 1)].mean())
        print(
            f"| {method} | {min(scores):.4f} to {max(scores):.4f} | {np.mean(links):.3f} "
            f"| {np.median(seconds):.3f} |"
        )


if __name__ == "__main__":
    main()
