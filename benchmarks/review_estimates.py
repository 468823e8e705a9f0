"""How often the estimate of wrong labels covers the truth. See docs/review.md."""

import numpy as np

from wordstrata.analysis.statistics.prevalence import estimate_errors

INSTANCES, QUEUE, SAMPLE = 900, 60, 150


def simulated(
    rate: float, runs: int, lead: float = 2.0, unanswered: float = 0.0
) -> tuple[float, list[float]]:
    """Return the coverage and the widths. An error's score is `lead` deviations higher."""
    random, covered, widths = np.random.default_rng(0), 0, []
    for _ in range(runs):
        wrong = random.random(INSTANCES) < rate
        queue = np.argsort(-(random.normal(size=INSTANCES) + lead * wrong))[:QUEUE]
        rest = np.setdiff1d(random.choice(INSTANCES, SAMPLE, replace=False), queue)
        # Errors are the hard cards, and are left open twice as often.
        is_open = random.random(INSTANCES) < unanswered * (1 + wrong)
        answers = np.where(is_open, None, wrong.astype(object))
        known, sample = answers[queue].tolist(), answers[rest].tolist()
        errors = estimate_errors(INSTANCES, known, sample, [1] * len(rest))
        covered += errors.low <= wrong.sum() <= errors.high
        widths.append((errors.high - errors.low) / INSTANCES)
    return covered / runs, widths


def main() -> None:
    print("| Wrong | Good ranking | Useless ranking | A tenth unanswered |")
    for rate in (0.01, 0.03, 0.08, 0.15, 0.3):
        results = [simulated(rate, 2000, *it) for it in ((2, 0), (0, 0), (2, 0.1))]
        cells = (f"{covered:.1%}, {100 * np.mean(widths):.1f}" for covered, widths in results)
        print(f"| {rate:.0%} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
