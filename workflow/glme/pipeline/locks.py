"""One build at a time in a working folder, with no lock that can go stale.

Snakemake's own lock is a file that outlives a killed build, and refuses where we would wait.
These are the operating system's locks, which end with their process however it ends. Snakemake
holds the build lock. Its jobs, which can outlive it when it alone is killed, share the job lock.
"""

import fcntl
import os
import sys
from pathlib import Path

from glme.common.errors import InputError

BUILD_LOCK = Path(".snakemake/build.lock")
JOB_LOCK = Path(".snakemake/jobs.lock")

WAITING = "Waiting for another build in this folder to end."

# For the start of each job's shell. The lock belongs to the open file, so it lasts as long as the
# shell or any of its children. A cluster's file system may not offer it.
HOLD_JOB_LOCK = (
    f"exec 9<> {JOB_LOCK}; "
    "python -I -S -c 'import fcntl; fcntl.flock(9, fcntl.LOCK_SH)' 2> /dev/null || true; "
)


def lock_workdir(workdir: Path) -> None:
    """Wait until no other build or job runs in `workdir`, then hold it for this process."""
    (workdir / BUILD_LOCK).parent.mkdir(exist_ok=True)
    _acquire(workdir / BUILD_LOCK)
    os.close(_acquire(workdir / JOB_LOCK))


def _acquire(path: Path) -> int:
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print(WAITING, file=sys.stderr, flush=True)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError as fault:
        raise InputError(
            f"{path} cannot be locked ({fault.strerror}), so two builds could collide. "
            "Choose a --workdir on a file system that has file locks."
        ) from None
    return descriptor
