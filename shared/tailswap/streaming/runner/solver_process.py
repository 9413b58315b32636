"""The program of a worker process: warm up, then run one job after another.

Requests come pickled on standard input, each after its length: the import path, then calls.
"""

import math
import os
import pickle
import queue
import signal
import struct
import sys
import threading
import traceback
from contextlib import suppress
from typing import BinaryIO

from tailswap.streaming.runner.garbage import collect_seldom
from tailswap.streaming.runner.pickling import pickled

LENGTH = struct.Struct("!Q")
HURRY_UP = LENGTH.pack(0)
"""An empty request asks the job that is running for its best result so far."""
GRACE_SECONDS = 5


def framed(value: object) -> bytes:
    body = pickled(value)
    return LENGTH.pack(len(body)) + body


def _listen(pipe: BinaryIO, requests: queue.SimpleQueue[bytes], hurry: threading.Event) -> None:
    """The pipe closes however the service ends, so no solver goes on as an orphan."""
    while len(header := pipe.read(LENGTH.size)) == LENGTH.size:
        if header == HURRY_UP:
            hurry.set()
        else:
            hurry.clear()
            requests.put(pipe.read(LENGTH.unpack(header)[0]))
    os.killpg(0, signal.SIGKILL)


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a solver prints must not get among the answers.
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    hurry = threading.Event()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), requests, hurry), daemon=True).start()
    sys.path[:] = pickle.loads(requests.get())
    collect_seldom()
    while True:
        request = requests.get()
        try:
            function, arguments, seconds, may_end_early = pickle.loads(request)
            arguments += (hurry,) if may_end_early else ()
            # Ends even a solver that is stuck in native code after its service has died.
            signal.alarm(math.ceil(seconds) + GRACE_SECONDS)
            answer = framed((function(*arguments), None))
        except Exception:
            answer = framed((None, traceback.format_exc()))
        signal.alarm(0)
        with suppress(BrokenPipeError):  # The service is gone, and the listener is about to end this process.
            answers.write(answer)
            answers.flush()


if __name__ == "__main__":
    main()
