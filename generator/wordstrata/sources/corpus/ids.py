"""Giving each instance of a study an id of its own."""

import sqlite3
from dataclasses import replace

from wordstrata.core.records import OTHER_WORDS, Instance, Place
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers.reading import Reading


class UniqueIds:
    """The ids in use. They are kept on disk, since a frequent word may have millions."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.execute(
            "create table ids "
            "(study, id, source, file, line, use, split, copies, primary key (study, id))"
        )

    def close(self) -> None:
        self._database.close()

    def claim(
        self, study: str, instance: Instance, file: SourceFile, source: str, reading: Reading
    ) -> str | None:
        """Record and return the id that the instance goes by, or None if it is a skipped repeat."""
        run, place, fingerprint = self._database.execute, instance.place, instance.fingerprint
        name, use = instance.id or fingerprint, fingerprint + instance.tags.get("document", "")
        # Three statements, since one that does it all needs SQLite 3.35.
        row = (
            study,
            name,
            source,
            place.file,
            place.line,
            use,
            split := instance.tags.get("split"),
        )
        if run("insert or ignore into ids values (?, ?, ?, ?, ?, ?, ?, 1)", row).rowcount:
            return name
        run("update ids set copies = copies + 1 where study = ? and id = ?", row[:2])
        owner, earlier_file, earlier_line, earlier_use, earlier_split, copies = run(
            "select source, file, line, use, split, copies from ids where study = ? and id = ?",
            row[:2],
        ).fetchone()
        if not instance.id:
            return f"{name}-{copies}"
        # Data sets do repeat a sentence in two splits, and number each split's rows from 0.
        is_other_split = split and earlier_split and split != earlier_split
        if owner != source:
            message = "An id is used by an earlier corpus too, so its source is put before it"
            prefix = source
        elif earlier_file != place.file and (earlier_use != use or is_other_split):
            message = "An id is used by an earlier file too, so its file is put before it"
            prefix = place.file.removesuffix(".gz")
        elif study == OTHER_WORDS:
            return None
        else:
            earlier = Place(earlier_file, earlier_line)
            remedy = "Make ids unique."
            if earlier_file != place.file:
                remedy = "Its sentence is the same too, so leave one of the two out."
            detail = f"the id {name!r} is already used in {earlier}. {remedy}"
            reading.reject(file, place.line, "a repeated id", detail)
            return None
        if study != OTHER_WORDS:
            reading.notices.add(message, place)
        return self.claim(study, replace(instance, id=f"{prefix}/{name}"), file, source, reading)


def id_in_file(instance: Instance, source: str) -> str:
    """Return the id without the file or source that `Ids.claim` may have put before it."""
    name = instance.id.removeprefix(f"{instance.place.file.removesuffix('.gz')}/")
    return name.removeprefix(f"{source}/")
