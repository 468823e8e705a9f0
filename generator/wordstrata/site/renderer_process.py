"""The child process in which renderer.py runs vl-convert.

It reads pickled calls from standard input, and writes their pickled results to standard output.
"""

import os
import pickle
import sys


def _serve() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # Whatever the library prints must stay out of the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    import vl_convert

    while True:
        try:
            name, argument, options = pickle.load(sys.stdin.buffer)
        except EOFError:
            os._exit(0)
        try:
            answer = getattr(vl_convert, name)(argument, **options)
        except ValueError as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
