"""A process that runs pickled jobs from its standard input, one at a time, and that its parent may kill."""

import contextlib
import os
import pickle
import signal
import sys


def main() -> None:
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # native libraries print there
    if sys.platform == "linux":
        import resource

        memory = int(sys.argv[1])
        with contextlib.suppress(ValueError):  # a lower limit is in force already
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    while True:
        try:
            job, seconds = pickle.load(requests)
        except EOFError:
            return
        replies.write(b".")  # the clock starts now that the job's modules are imported
        replies.flush()
        # The alarm ends this process even inside native code, and even if its parent has died.
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            reply = True, job()
        except MemoryError:
            return
        except Exception as error:
            reply = False, error
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_REAL, 0)
        pickle.dump(reply, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()


if __name__ == "__main__":
    main()
