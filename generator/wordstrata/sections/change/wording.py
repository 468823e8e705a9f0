"""The phrases and sentences that report a word's change, as plain text.

Pages, findings and the overview all use them, so that a period or a verdict is always named alike.
"""

import re
from collections.abc import Sequence

from wordstrata.analysis.statistics import LEVEL
from wordstrata.sections.change.analysis.shares import ShareChange
from wordstrata.sections.change.results import WordChange
from wordstrata.sections.change.samples import PeriodSample
from wordstrata.settings import Config

_VERBS = {"gained": "is new", "lost": "all but disappeared", "rose": "rose", "fell": "fell"}
_LONGEST_GAP_TO_NAME_A_YEAR = 10


class ChangeWording:
    """Words the results of one study, for periods in time or for groups of texts such as genres."""

    def __init__(self, config: Config, samples: Sequence[PeriodSample]) -> None:
        assert config.change
        order, compared = samples[0].order, {name for sample in samples for name in sample.periods}
        self._tag, self.is_time, self._samples = config.change.by, order.is_time, samples
        self.changed = "changed" if self.is_time else "differs"
        """The verb of the verdict. A meaning changes over time, and only differs between genres."""
        self.noun = "change" if self.is_time else "difference"
        self.group = "period" if self.is_time else "group of texts"
        self.groups = "periods" if self.is_time else "groups of texts"
        self.periods = [name for name in order.periods if name in compared]
        """The periods in which at least one word is compared, in order."""

    def period(self, name: str) -> str:
        """Return a period's name for a label.

        A very short name gets its column's name: "grouping 1".
        """
        return f"{self._tag} {name}" if len(name) < 3 else name

    def during(self, name: str) -> str:
        """Return a phrase such as "in 1900–1949", "before 1900" or "from 1950 on"."""
        if name.startswith("from "):
            return f"{name} on"
        if name.startswith("before "):
            return name
        return f"in the {self._tag} “{name}”" if _is_bare_word(name) else f"in {self._quoted(name)}"

    def between(self, change: WordChange | None = None) -> str:
        """Return a phrase such as "between 1790 and 2020", for one word or for the corpus."""
        samples = [change.sample] if change else self._samples
        if years := [
            year for sample in samples if sample.years is not None for year in sample.years
        ]:
            return f"between {min(years)} and {max(years)}"
        periods = change.sample.periods if change else self.periods
        if len(periods) == 2:
            return self._between(*periods)
        return f"across {len(periods)} {self.groups}"

    def _between(self, first: str, last: str) -> str:
        if first.startswith("before ") or last.startswith("from "):
            return f"between the texts {self.during(first)} and those {self.during(last)}"
        both = f"{self._quoted(first)} and {self._quoted(last)}"
        if _is_bare_word(first) and _is_bare_word(last):
            return f"between the periods {both}" if self.is_time else f"between {both} texts"
        return f"between {both}"

    def _quoted(self, name: str) -> str:
        if re.fullmatch(r"\d{3}0s", name):
            return f"the {name}"
        return f"“{name}”" if _is_bare_word(name) else self.period(name)

    def single_document_caveat(self, changes: Sequence[WordChange]) -> str:
        """Return a clause that warns if these words were compared between single documents."""
        if not (changes and all(change.sample.has_one_document_a_period for change in changes)):
            return ""
        return f", though each {self.group} is a single document and other texts may differ"

    def verdict(self, change: WordChange) -> str:
        """Return a word's verdict as a short sentence, with no full stop."""
        found = change.judgement
        if change.obstacle or not found:
            return f"Cannot tell, because {change.obstacle}"
        if change.changed:
            return f"Its meaning {self.changed}"
        if found.exceeds_drift:
            # The word shifts more than other words do, but still falls short of its threshold.
            return "Its contexts differ, but no more than is usual within a single sense"
        if found.p <= LEVEL:
            return "Its contexts differ, but not clearly more than those of other words"
        return f"No {self.noun} was found"

    def close_call(self, change: WordChange) -> str:
        """Return a warning if a changed word's interval reaches below its threshold, or ""."""
        if not (change.changed and change.judgement and change.judgement.is_close_call):
            return ""
        return "Another sample might give a different verdict."

    def claim(self, change: WordChange, share_change: ShareChange) -> str:
        """Say in a few words what happened to one sense: "The sense “money bank” is new"."""
        name, kind = change.induced.senses[share_change.sense].name, change.kind_of(share_change)
        if kind == "differs":
            assert share_change.periods
            period = change.sample.periods[share_change.periods[share_change.rises]]
            return f"The sense “{name}” is commoner {self.during(period)}"
        return f"The sense “{name}” {_VERBS[kind]}"

    def sense_clause(
        self, change: WordChange, share_change: ShareChange, names_word: bool = False
    ) -> str:
        """Return a clause such as "a new sense, “money bank”, rose from 2% of the uses in ...".

        With `names_word`, the clause also names the word, for a sentence that must stand alone.
        """
        name, kind = change.induced.senses[share_change.sense].name, change.kind_of(share_change)
        word, course = f"“{change.study.word.name}”", self.course(change, share_change)
        if kind not in ("gained", "lost"):
            return f"the sense “{name}”{f' of {word}' if names_word else ''} {course}"
        if names_word:
            event = "gained a new sense" if kind == "gained" else "all but lost a sense"
            return f"{word} {event}, “{name}”, which {course}"
        return f"a {'new' if kind == 'gained' else 'vanishing'} sense, “{name}”, {course}"

    def course(self, change: WordChange, share_change: ShareChange) -> str:
        """Return the end of a sentence about a sense: "rose from 2% of the sampled uses in ..."."""
        first, second = (
            _percent(share.value) for share in (share_change.before, share_change.after)
        )
        earlier, later = self.sides(change, share_change)
        if not self.is_time:
            return f"has {first} of the sampled uses {earlier}, and {second} {later}"
        verb = "rose" if share_change.rises else "fell"
        return f"{verb} from {first} of the sampled uses {earlier} to {second} {later}"

    def sides(self, change: WordChange, share_change: ShareChange) -> tuple[str, str]:
        """Return two phrases that date a sense's shares, like "before 1900" and "from 1900 on"."""
        names = change.sample.periods
        if share_change.periods:
            return self.during(names[share_change.periods[0]]), self.during(
                names[share_change.periods[1]]
            )
        assert share_change.timing
        start = share_change.timing.first_after
        first = str(start)
        if change.sample.years is None:
            first = self._quoted(re.sub(r"^from |(?<=^\d{4})–\d{4}$", "", names[start]))
        return f"before {first}", f"from {first} on"

    def timing(self, change: WordChange, share_change: ShareChange) -> str:
        """Return a sentence on when a sense's share changed, or "" if that cannot be dated."""
        if not (timing := share_change.timing):
            return ""
        if change.sample.years is None:
            names = change.sample.periods
            interval = self._between(names[timing.earliest], names[timing.latest])
            return f"With 95% confidence, the change came {interval}."
        interval = f"between {timing.earliest} and {timing.latest}"
        if timing.first_after - timing.last_before > _LONGEST_GAP_TO_NAME_A_YEAR:
            return f"With 95% confidence, the change came {interval}."
        return f"The change came around {timing.first_after} (with 95% confidence, {interval})."

    def peak(self, change: WordChange, share_change: ShareChange) -> str:
        """Return a sentence if a sense's share was clearly highest in a middle period, or ""."""
        shares, names = change.shares[share_change.sense], change.sample.periods
        top = max(range(len(shares)), key=lambda at: shares[at].value)
        if not self.is_time or max(shares[0].value, shares[-1].value) >= shares[top].low:
            return ""
        return (
            f"Its share was highest {self.during(names[top])} ({shares[top].value:.0%}), and was "
            f"{_percent(shares[-1].value)} {self.during(names[-1])}."
        )


def _is_bare_word(name: str) -> bool:
    """Whether a period's name is one word, such as "earlier", which a sentence has to quote."""
    return name.isalpha() and len(name) >= 3


def _percent(share: float) -> str:
    """Write a share, and round it to neither 0% nor 100% unless it is exactly that."""
    if 0 < share <= 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"
