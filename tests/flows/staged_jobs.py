"""Jobs that meet and die on cue, in whichever process they are given to."""

import os
import signal

from nightwatt.tasks.job import Job
from tests.waiting import until


class StagedJob(Job):
    """Signs in at `folder`, and waits for a second process to. The `doomed` one then kills its first."""

    def __init__(self, folder, doomed, *job):
        super().__init__(*job)
        self.folder, self.is_doomed = folder, self.label == doomed

    def __call__(self):
        (self.folder / f"{os.getpid()}.{self.label}").touch()
        until(lambda: len(processes(self.folder)) > 1)
        if self.is_doomed and len(processes(self.folder, self.label)) == 1:
            os.kill(os.getpid(), signal.SIGKILL)
        return super().__call__()


def processes(folder, label="*"):
    """The ids of those that have begun such a job."""
    return {int(path.name.partition(".")[0]) for path in folder.glob(f"*.{label}")}
