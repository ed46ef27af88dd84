"""Commands that are killed part of the way, as real processes."""

import signal
import subprocess
import sys

from support.workspaces import clone

# Runs the command line, and sends itself SIGKILL on reaching the given step: a statement sent to
# DuckDB, or a copy, rename or removal in the workspace. Step 0 prints how many there are.
KILLED_AT_STEP = """
import itertools, os, signal, sys
from turnpoint.archive.database import Database
from turnpoint.cli.main import main

fatal, steps, execute = int(sys.argv[1]), itertools.count(1), Database.execute
def step():
    if next(steps) == fatal:
        os.kill(os.getpid(), signal.SIGKILL)
def audit(event, details):
    if event in ("shutil.copyfile", "os.rename", "os.remove") and os.getcwd() in str(details[0]):
        step()
Database.execute = lambda *arguments: (step(), execute(*arguments))[1]
sys.addaudithook(audit)
main(sys.argv[2:])
print(next(steps) - 1)
"""


def killed_copies(original, arguments, folder, spread):
    """Copies of `original` on which the command was killed: along the way, and as it publishes."""

    def run(step):
        copy = clone(original, folder / str(step))
        script = [sys.executable, "-c", KILLED_AT_STEP, str(step), *map(str, arguments)]
        return copy, subprocess.run(script, cwd=copy.folder, capture_output=True, text=True)

    total = int(run(0)[1].stdout.split()[-1])
    for step in sorted(
        {*range(3, total, total // spread), *range(total - 5, total + 1, 1 if spread > 2 else 2)}
    ):
        copy, process = run(step)
        assert process.returncode == -signal.SIGKILL, process.stderr
        yield copy
