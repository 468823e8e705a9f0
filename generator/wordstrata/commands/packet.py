"""The command `wordstrata packet`, which saves the review page as a single HTML file.

Such a packet can be sent to an annotator who has only a browser. With `--annotators`, the queue is
split into one packet for each person.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from wordstrata.annotation.assignments import Assignment, Team, as_sheet
from wordstrata.annotation.decisions import ASSIGNMENTS, configured_decisions
from wordstrata.commands.steps import inputs_of
from wordstrata.compute.cache import Cache
from wordstrata.compute.scratch import scratch_folder
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.core.records import Notices
from wordstrata.core.review_sample import ReviewFocus
from wordstrata.merging.resolving import resolve_decisions
from wordstrata.run.plan import make_plan
from wordstrata.run.run import Run, running
from wordstrata.sections import review
from wordstrata.sections.planning import checked
from wordstrata.sections.review.contents import ReviewContents
from wordstrata.sections.review.labels_needed import check_labels
from wordstrata.sections.review.queue import QueueCard, queue_of, stamps_of
from wordstrata.sections.review.review_page import PAGE, add_review_page
from wordstrata.settings import Config
from wordstrata.site.folder_output import FolderOutput
from wordstrata.site.name_search import refuse_names
from wordstrata.site.single_file_output import SingleFileOutput, write_sealed
from wordstrata.site.writer import Site
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.corrections import Correction
from wordstrata.sources.corpus.random_sample import lot

_RESERVED = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")


class _Packets:
    """The review queue of one run, from which packets with some or all cards are written."""

    def __init__(self, run: Run, scratch: Path) -> None:
        self.run, self._site, self._contents = run, Site(scratch, run, {}), ReviewContents(run)
        self._use_lists = self._contents.use_lists(None if run.config.review.sample else self._site)
        check_labels(run.plan, has_labels=bool(self._use_lists or run.audit))
        self.cards = queue_of(self._use_lists, run)
        self._stamps = stamps_of(self._use_lists, run)

    def assignments(self, cards: list[QueueCard], annotator: str) -> list[Assignment]:
        """Return a row of assignments.csv for each use on an annotator's cards."""
        return [
            Assignment(annotator, *use, card.drawn, self._stamps.of(key) if self._stamps else "")
            for card in cards
            for use, key in zip(card.subjects, card.keys, strict=True)
        ]

    def write(
        self, file: Path, cards: list[QueueCard], annotator: str = "", learns: bool = True
    ) -> None:
        """Write a packet with these cards. If it `learns`, answers change their order."""
        parts = self.run, self._site, self._contents, self._use_lists
        add_review_page(*parts, cards, annotator, learns=learns)
        with file.open("wb") as stream:
            write_sealed([self._site.as_one_file(PAGE)], stream)


@contextmanager
def _packets(config: Config, is_new_round: bool) -> Iterator[_Packets]:
    """Run the models and yield the queue. A new round leaves out what is already decided."""
    has_rounds = config.corpus and (config.review.decisions or config.corpus.corrections)
    focus, settled = (
        _earlier_rounds(config) if is_new_round and has_rounds else (ReviewFocus(), None)
    )
    if config.audit and config.review.decisions and not is_new_round:
        focus = _earlier_answers(config)
    focus = replace(focus, is_assigned=is_new_round)
    if missing := review.SECTION.missing_input(config):
        raise UserError(f"{config.file}: a packet needs {missing}. Add that to the config.")
    plan = checked(make_plan(config, Cache(), focus, settled), [review.SECTION])
    with scratch_folder() as folder, running(plan) as run:
        yield _Packets(run, folder / "site")


def _earlier_rounds(config: Config) -> tuple[ReviewFocus, list[Correction]]:
    """Return the uses that earlier rounds decided, and the corrections that they led to."""
    notices = Notices()
    decisions = configured_decisions(config, notices)
    settled = resolve_decisions(config, CorpusFiles(config, Notices()), decisions, notices)
    for notice in notices.all():
        say(f"Note: {notice}.")
    decided = {
        (outcome.word, outcome.instance.id)
        for outcome in settled.review.outcomes
        if outcome.status != "unsure"
    }
    decided |= {(correction.word, correction.id) for correction in settled.corrections}
    return ReviewFocus(frozenset(decided), answers=settled.review.answers), settled.corrections


def _earlier_answers(config: Config) -> ReviewFocus:
    """Return the earlier answers but keep their cards, so that a packet's queue is the site's."""
    try:
        return ReviewFocus(answers=_earlier_rounds(config)[0].answers)
    except UserError as error:
        say(f"Note: the order of the queue ignores review.decisions. {error}")
        return ReviewFocus()


def write_packet(config: Config, output: Path) -> Path:
    """Write the whole queue as one packet, and return the file's path."""
    packet = SingleFileOutput(output, "packet.html", inputs_of(config))
    with _packets(config, is_new_round=False) as packets, packet.publishing() as folder:
        packets.write(folder / packet.kind, packets.cards)
        refuse_names(packets.run, {str(packet.path): folder / packet.kind})
    return packet.path


def write_team_packets(config: Config, team: Team, output: Path) -> list[str]:
    """Write a packet for each annotator, and assignments.csv. Return the lines to print."""
    folder, lines = FolderOutput(output, "wordstrata packet", inputs_of(config)), []
    with _packets(config, is_new_round=True) as packets, folder.publishing() as stage:
        if not packets.cards:
            raise UserError(
                f"{config.file}: nothing is left to review. "
                "Raise review.queue, or set review.sample to add uses that are drawn at random."
            )
        mixed = sorted(packets.cards, key=lambda card: lot(config.seed, "assign", *card.keys[0]))
        split = team.split([len(card.keys) for card in mixed], [card.drawn for card in mixed])
        annotators_of, assignments = dict(zip(mixed, split, strict=True)), []
        for at, (name, file) in enumerate(zip(team.names, _file_names(team.names), strict=True)):
            cards = [card for card in packets.cards if at in annotators_of[card]]
            # Annotators who stop early must have reached the same shared cards.
            packets.write(stage / file, cards, name, learns=not team.overlap)
            refuse_names(packets.run, {file: stage / file}, recipient=name)
            rows = packets.assignments(cards, name)
            assignments += rows
            lines.append(f"{name}: {len(rows):,} uses in {folder.path / file}")
        sheet, earlier = as_sheet(assignments), folder.path / ASSIGNMENTS
        if packets.run.focus.decided and earlier.is_file() and earlier.read_bytes() != sheet:
            raise UserError(f"{earlier} records another round. Choose another folder with -o.")
        (stage / ASSIGNMENTS).write_bytes(sheet)
        folder.write_manifest(stage)
    return [
        *lines,
        "Send each annotator their own file.",
        f"Keep {earlier} to yourself, because it shows which uses are suspects.",
    ]


def _file_names(names: list[str]) -> list[str]:
    """Return a file name for each annotator that is distinct and valid on every file system."""
    stems = ["-".join(re.findall(r"[^\W_]+", name))[:50] for name in names]
    folded = [stem.casefold() for stem in stems]
    return [
        f"{stem}.html"
        if stem and folded.count(stem.casefold()) == 1 and not _RESERVED.fullmatch(stem)
        else f"{stem or 'packet'}_{number}.html"
        for number, stem in enumerate(stems, 1)
    ]
