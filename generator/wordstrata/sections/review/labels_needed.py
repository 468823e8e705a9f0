"""The refusal of a review that has nothing to review."""

from typing import TYPE_CHECKING

from wordstrata.core.errors import UserError

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan


def check_labels(plan: "Plan", has_labels: bool) -> None:
    """Refuse a review that was asked for, if there are no labels."""
    config = plan.config
    if not has_labels and (plan.focus or config.sections is not None or config.review.decisions):
        raise UserError(
            f"{config.file}: there are no labels to review. "
            "Add a column of labels to the corpus, or name one in review.tag."
        )
