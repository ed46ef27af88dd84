"""Commands as a Windows user types them."""

import os
import subprocess
import sysconfig

LONGEST_SECONDS = 600


def typed_in_cmd(line, folder, **variables):
    """Through cmd.exe and turnpoint.exe. The answer comes in UTF-8, as it does on a console."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    return subprocess.run(
        line,
        shell=True,
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONIOENCODING": "utf-8"} | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=LONGEST_SECONDS,
    )
