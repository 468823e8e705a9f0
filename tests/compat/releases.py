"""The frozen files of each release. A release adds a folder here, and never changes an old one."""

import shutil
from pathlib import Path

RELEASES = sorted(it.parent for it in Path(__file__).parent.glob("*/surface.json"))


def returned_files(folder):
    """The assignments and the finished downloads, which the release merged."""
    names = ["assignments.csv", "decisions-A.json", "decisions-B.csv", "adjudication-C.json"]
    return [name for name in names if (folder / name).exists()]


def having(name):
    """The folders of all releases, and of the further studies in them, that hold this file."""
    return [path.parent for release in RELEASES for path in sorted(release.rglob(name))]


def folder_id(folder):
    return folder.relative_to(Path(__file__).parent).as_posix()


def working_copy(release, folder):
    return Path(shutil.copytree(release, folder / release.name))
