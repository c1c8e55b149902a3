"""The `districter` command inside the test's process, which saves it seconds of imports."""

import contextlib
import io
import os
import shlex
import sys
from subprocess import CompletedProcess
from unittest import mock

from app.cli import main
from tests.support.servers import environment


def run_here(line, folder, **settings):
    out, errors = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with (
        contextlib.chdir(folder),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(errors),
        mock.patch.dict(os.environ, environment(**settings), clear=True),
        mock.patch("sys.argv", ["districter", *shlex.split(line)]),
    ):
        status = _exit_status()
    return CompletedProcess(
        line, status, *(own.buffer.getvalue().decode() for own in (out, errors))
    )


def _exit_status():
    try:
        main()
    except SystemExit as stop:
        if not isinstance(stop.code, str):
            return stop.code or 0
        print(stop.code, file=sys.stderr)
        return 1
    return 0
