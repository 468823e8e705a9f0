"""Reports notices that arise in the middle of a build, after the plan's notices were printed."""

from collections.abc import Iterable

from wordstrata.core.progress import say
from wordstrata.core.records import Notice, Notices


def report_notices(late: Iterable[Notice], notices: Notices) -> None:
    """Print each of the `late` notices, and add it to `notices`, which the site lists."""
    for notice in late:
        say(f"Note: {notice}.")
        notices.add(notice.message, notice.place, notice.count, notice.remedy)
