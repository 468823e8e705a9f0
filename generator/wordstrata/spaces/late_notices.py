"""Notices that arise after a build has printed those of its plan."""

from collections.abc import Iterable

from wordstrata.core.progress import say
from wordstrata.core.records import Notice, Notices


def report_notices(late: Iterable[Notice], notices: Notices) -> None:
    """Print notices, and add them to the site's."""
    for notice in late:
        say(f"Note: {notice}.")
        notices.add(notice.message, notice.place, notice.count)
