"""Starting the project's own servers on loopback."""

import re
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial

from poissonbook_site.building.server import Server
from project import environment


@contextmanager
def served(folder, asked=None):
    """Yield the address of a folder. The path of each request is added to the list `asked`."""
    with Server(folder, 0) as server:
        if asked is not None:

            class Recording(server.RequestHandlerClass.func):
                def log_request(self, *_):
                    asked.append(self.path)

            server.RequestHandlerClass = partial(Recording, directory=str(folder))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def started(*arguments, python=sys.executable, **settings):
    """Run `poissonbook` with these arguments until it prints its address, and yield that."""
    command = [python, "-m", "poissonbook", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    process = subprocess.Popen(command, env=environment(**settings), **pipes)
    watchdog = threading.Timer(600, process.kill)
    watchdog.start()
    try:
        said = ""
        while not (address := re.search(r"http://127\.0\.0\.1:([1-9]\d*)", said)):
            line = process.stdout.readline()
            assert line, f"the server stopped:\n{said}"
            said += line
        threading.Thread(target=process.stdout.read, daemon=True).start()  # A full pipe blocks.
        while not listening(int(address[1])):  # JupyterLab announces its port a moment early.
            assert process.poll() is None, f"the server stopped:\n{said}"
            time.sleep(0.1)
        yield address[0]
    finally:
        watchdog.cancel()
        process.terminate()
        process.wait(60)


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def jupyterlab(root, home, **options):
    """`poissonbook lab` with the token `test`, its state under `home`, and no calls outside."""
    flags = [
        "--no-browser",
        "--ip=127.0.0.1",
        "--port=0",
        "--IdentityProvider.token=test",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LabApp.expose_app_in_browser=True",
    ]
    folders = {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    return started("lab", root, *flags, **folders, **options)
