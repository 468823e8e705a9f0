"""Stops a build with a message if the user asked for a review of a corpus that has no labels."""

from typing import TYPE_CHECKING

from wordstrata.core.errors import UserError

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan


def check_labels(plan: "Plan", has_labels: bool) -> None:
    """Raise a UserError if there are no labels and the review was explicitly asked for.

    A review that is merely on by default is skipped in silence.
    """
    config = plan.config
    if not has_labels and (plan.focus or config.sections is not None or config.review.decisions):
        raise UserError(
            f"{config.file}: there are no labels to review. "
            "Add a column of labels to the corpus, or name one in review.tag."
        )
