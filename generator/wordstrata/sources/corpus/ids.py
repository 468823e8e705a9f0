"""Makes sure that each use of a word has an id that no other use of that word has.

Annotators' decisions and corrections refer to uses by id, so the way in which ids are derived must
not change.
"""

import sqlite3
from dataclasses import replace

from wordstrata.core.records import OTHER_WORDS, Instance, Place
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers.reading import Reading


class UniqueIds:
    """Hands out ids, and remembers them on disk, since a word may have millions of uses."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.execute(
            "create table ids "
            "(study, id, source, file, line, use, split, copies, primary key (study, id))"
        )

    def close(self) -> None:
        """Delete the temporary database."""
        self._database.close()

    def claim(
        self, study: str, instance: Instance, file: SourceFile, source: str, reading: Reading
    ) -> str | None:
        """Return a unique id for a use of the word `study`, or None if the use is to be skipped.

        A use with no id gets a hash of its sentence and position. An id that another file or corpus
        has used gets the name of this file or `source` before it. Any other repeated id is an error
        in the file, which `reading` raises or skips.
        """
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
            message = (
                "An id is used by an earlier corpus too, so its corpus's name is put before it"
            )
            prefix = source
        elif earlier_file != place.file and (earlier_use != use or is_other_split):
            message = "An id is used by an earlier file too, so its file's name is put before it"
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
    """Return a use's id as its file writes it, without the prefix that `claim` may have added."""
    name = instance.id.removeprefix(f"{instance.place.file.removesuffix('.gz')}/")
    return name.removeprefix(f"{source}/")
