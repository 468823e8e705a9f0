"""`UserError`, which reports a mistake in the user's input, and helpers for wording its message."""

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
    errno.ELOOP: "Remove the loop of symbolic links",
    errno.EINVAL: "Use a name that this disk allows",
    errno.EILSEQ: "Use a name that this disk allows",
    errno.ENOENT: "Check the path",
    errno.ENOTDIR: "Check the path",
    errno.EISDIR: "Check the path",
    errno.EIO: "Check the disk",
}


class UserError(Exception):
    """A problem in the user's config, files or machine, which the user can put right.

    The command line prints its message without a traceback. The message should name the place, the
    cause and the remedy.
    """


def did_you_mean(given: str, known: Iterable[str], most: int = 1) -> str:
    """Return " Did you mean 'x'?" with the `known` names closest to `given`, or "" if none is.

    The leading space lets the caller append the result to a message. `most` limits the names.
    """
    near = get_close_matches(given, list(known), n=most, cutoff=0.6)
    return f" Did you mean {' or '.join(map(repr, near))}?" if near else ""


def explain_write_error(error: Exception, elsewhere: str) -> str:
    """Return two sentences for the user: why writing a file failed, and what to do about it.

    `elsewhere` is a clause that says how to write to another place. It is offered as the
    alternative to the advice that fits the error's code.
    """
    code = getattr(error, "errno", None)
    if getattr(error, "sqlite_errorname", "") == "SQLITE_FULL":
        code = errno.ENOSPC
    reason = getattr(error, "strerror", None) or error
    return f"{reason}. {_ADVICE.get(code or 0, 'Try again')}, or {elsewhere}."
