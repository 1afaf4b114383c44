"""The worker that `serve` keeps running beside itself."""

import logging
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

logger = logging.getLogger(__name__)

COMMAND = [sys.executable, "-m", "parking_admin", "worker", "--until-input-ends"]
SECONDS_TO_STOP = 15


@contextmanager
def running_worker() -> Iterator[None]:
    done = threading.Event()
    keeper = threading.Thread(target=_keep_running, args=(done,))
    keeper.start()
    try:
        yield
    finally:
        done.set()
        keeper.join()


def _keep_running(done: threading.Event) -> None:
    # From here `-m` finds this very package, in a checkout as in an installation.
    folder = Path(str(files("parking_admin"))).parent
    while not done.is_set():
        worker = subprocess.Popen(COMMAND, stdin=subprocess.PIPE, cwd=folder)
        while worker.poll() is None and not done.wait(0.5):
            pass
        try:
            worker.communicate(timeout=SECONDS_TO_STOP)  # closing its input tells it to stop
        except subprocess.TimeoutExpired:
            worker.kill()
        if not done.wait(1):
            logger.warning("The worker ended (status %s); starting another", worker.returncode)
