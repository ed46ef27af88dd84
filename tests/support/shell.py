"""Commands as a Windows user types them."""

import os
import subprocess
import sysconfig
from tempfile import TemporaryFile

LONGEST_SECONDS = 600


def typed_in_cmd(line, folder, **variables):
    """Through cmd.exe and turnpoint.exe. The answer comes in UTF-8, as it does on a console."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    # Files and not pipes: Wine may start its desktop from the command, which then holds them open.
    with (
        TemporaryFile("w+", encoding="utf-8", errors="replace") as output,
        TemporaryFile("w+", encoding="utf-8", errors="replace") as errors,
    ):
        finished = subprocess.run(
            line,
            shell=True,
            cwd=folder,
            env=os.environ | {"PATH": path, "PYTHONIOENCODING": "utf-8"} | variables,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            timeout=LONGEST_SECONDS,
        )
        output.seek(0)
        errors.seek(0)
        return subprocess.CompletedProcess(line, finished.returncode, output.read(), errors.read())
