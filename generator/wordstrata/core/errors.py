"""The one exception that users are meant to see."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches

_ADVICE = {
    errno.ENOSPC: "Free some space",
    errno.EDQUOT: "Free some of your quota",
    errno.EFBIG: "Raise the limit on a file's size (ulimit -f)",
    errno.ENAMETOOLONG: "Use a shorter name",
    errno.EACCES: "Check its permissions and that no program has it open",
    errno.EPERM: "Check its permissions",
    errno.EROFS: "Make the disk writable",
    errno.EBUSY: "Close the program that uses it",
    errno.EMFILE: "Raise the limit on open files (ulimit -n)",
    errno.ENOMEM: "Allow more memory",
    errno.ELOOP: "Mend the links that lead in a circle",
    errno.EINVAL: "Use a name that this disk allows",
    errno.EILSEQ: "Use a name that this disk allows",
    errno.ENOENT: "Check the path",
    errno.ENOTDIR: "Check the path",
    errno.EISDIR: "Check the path",
    errno.EIO: "Check the disk",
}


class UserError(Exception):
    """A fault in the user's config or files. Its message names the place and the remedy."""


def did_you_mean(given: str, known: Iterable[str], most: int = 1) -> str:
    """Return a sentence that names the nearest known spellings, after a space, or else ""."""
    near = get_close_matches(given, list(known), n=most, cutoff=0.6)
    return f" Did you mean {' or '.join(map(repr, near))}?" if near else ""


def explain_write_error(error: Exception, elsewhere: str) -> str:
    """Return why writing failed, and advice that fits. `elsewhere` is how to use another place."""
    code = getattr(error, "errno", None)
    if getattr(error, "sqlite_errorname", "") == "SQLITE_FULL":
        code = errno.ENOSPC
    reason = getattr(error, "strerror", None) or error
    return f"{reason}. {_ADVICE.get(code or 0, 'Try again')}, or {elsewhere}."
