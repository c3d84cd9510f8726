"""Start Snakemake without importing it again, which would be half the cost of a test's build.

A server imports Snakemake and nothing of ours, and forks for each command. So each build still
loads the project afresh, in a process of its own.
"""

import atexit
import gc
import os
import subprocess
import sys
from functools import cache
from importlib import import_module
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import NamedTemporaryFile

IMPORTED_LATER = "jsonschema", "smart_open"  # by every build, once it reads the Snakefile


def snakemake(arguments, folder, environment):
    """The exit status and the output of one command."""
    with NamedTemporaryFile("r") as output:
        pipe = _server()
        try:
            pipe.send((arguments, folder, environment, output.name))
            assert pipe.poll(600), f"the build hangs, after saying: {output.read()}"
            return pipe.recv(), output.read()
        except BaseException:
            _server.cache_clear()  # or the next command would get this one's status
            raise


@cache
def _server():
    ours, theirs = Pipe()
    with theirs:
        # -P keeps the tests' folder off the path, where it would hide a user's modules.
        command = [sys.executable, "-P", __file__, str(theirs.fileno())]
        server = subprocess.Popen(
            command, pass_fds=[theirs.fileno()], env=os.environ | {"PYTHONPATH": ""}
        )
    # Waiting for it adds the builds' CPU time to that of the tests.
    atexit.register(server.wait, timeout=10)
    atexit.register(ours.close)
    return ours


def _serve(pipe):
    """Return only in a child, with the command that it is to run."""
    while True:
        try:
            command = pipe.recv()
        except EOFError:
            sys.exit()
        if not (child := os.fork()):
            pipe.close()
            return command
        pipe.send(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def _become(arguments, folder, environment, output):
    """Make this process what `python -m snakemake` would be."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.dont_write_bytecode = False
    sys.argv = ["snakemake", *arguments]
    sys.path[:0] = [str(folder), environment["PYTHONPATH"]]
    with Path(output).open("a") as file:
        for stream in sys.stdout, sys.stderr:
            os.dup2(file.fileno(), stream.fileno())


if __name__ == "__main__":
    from snakemake.cli import get_argument_parser, main

    get_argument_parser()  # which imports the plugins
    for name in IMPORTED_LATER:
        import_module(name)
    gc.freeze()  # or every child would copy these objects, by looking at them
    _become(*_serve(Connection(int(sys.argv[1]))))
    main()
