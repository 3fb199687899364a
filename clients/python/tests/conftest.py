import os
import subprocess
import uuid
from pathlib import Path

import pytest

from asktell import Client, Float, minimize

ROOT = Path(__file__).parents[3]


class Server:
    def __init__(self, binary, folder, *flags):
        self.command = [binary, "--database", folder / "test.db", "--log-level", "warn", *flags]
        self.url = "http://127.0.0.1:0"
        self.start()

    def start(self):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("ASKTELL_")}
        command = [*self.command, "--listen", self.url.removeprefix("http://")]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
        self.url = self.process.stdout.readline().split()[-1]

    def kill(self):
        self.process.kill()
        self.process.communicate()


@pytest.fixture(scope="session")
def binary(tmp_path_factory):
    path = tmp_path_factory.mktemp("bin") / "asktell"
    subprocess.run(["go", "build", "-o", path, "./cmd/server"], cwd=ROOT, check=True)
    return path


@pytest.fixture
def server(binary, tmp_path, request):
    running = Server(binary, tmp_path, *getattr(request, "param", ()))
    yield running
    running.kill()


@pytest.fixture
def client(server):
    with Client(server.url) as connected:
        yield connected


@pytest.fixture
def study(client):
    return client.create_study(uuid.uuid4().hex, [Float("x", 0, 1)], [minimize("y")], seed=1)
