import json
import socket
import tarfile
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from benchmarks.support.virtual_tests import sample_of, try_test
from procedures.run import Simulation, TestSettings


@pytest.fixture(scope="session")
def thin():
    """A sample that reaches 90 °C at about 3000 s."""
    return sample_of(66, 240)


@pytest.fixture
def play(tmp_path, thin):
    """Run a brief test into `tmp_path`, and call each of `at`'s functions once, at its time."""

    def run(at=(), faults=(), rig=None, **settings):
        due = sorted(dict(at).items())

        def each_step(rig):
            while due and rig.time >= due[0][0]:
                due.pop(0)[1]()

        test = TestSettings(**{"rest_check_s": 30, "hold_h": 0.2, "cool_h": 0.05} | settings)
        return try_test(tmp_path, thin, Simulation(faults=faults, **rig or {}), test, each_step=each_step)

    return run


@pytest.fixture
def only_loopback(monkeypatch):
    """No name is looked up, and no connection is made, but to 127.0.0.1. A try at either fails the test."""
    strays, look_up, connect = [], socket.getaddrinfo, socket.socket.connect

    def allow(host):
        if host != "127.0.0.1":
            strays.append(host)
            raise OSError("not loopback")

    monkeypatch.setattr(socket, "getaddrinfo", lambda host, *more, **keys: allow(host) or look_up(host, *more, **keys))
    monkeypatch.setattr(socket.socket, "connect", lambda self, address: allow(address[0]) or connect(self, address))
    monkeypatch.setattr(socket, "getfqdn", lambda name="": "lab.test")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(name, "*")
    yield
    assert strays == []


class Web(ThreadingHTTPServer):
    """Keeps what it is sent. It refuses a path with `refuse` in it, and answers with `statuses` while they last."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.paths, self.bodies, self.statuses = [], [], []
        self.answering = threading.Event()
        self.answering.set()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        self.server.bodies += [json.loads(body)] if body else []
        self.server.paths.append(self.path)
        self.server.answering.wait()
        status = 403 if "refuse" in self.path else self.server.statuses.pop(0) if self.server.statuses else 200
        self.send_response(status, f"about {self.path}")
        self.end_headers()

    do_GET = do_POST

    def log_message(self, *_):
        pass


@pytest.fixture
def web(only_loopback, monkeypatch):
    monkeypatch.setattr("procedures.run.notify.notifier.WAITS", (0.001,) * 5)
    with Web() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.answering.set()
        server.shutdown()


@pytest.fixture(scope="session")
def until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)

    return wait


@pytest.fixture
def stored(tmp_path):
    """Unpack a run that an earlier version recorded."""

    def unpack(name):
        with tarfile.open(Path(__file__).parent / "records" / f"{name}.tar.xz") as archive:
            archive.extractall(tmp_path / name, filter="data")
        return tmp_path / name

    return unpack


@pytest.fixture(scope="session")
def holding():
    """The names of a folder's files in which some words are found."""
    return lambda folder, words: [
        path.name for path in folder.rglob("*") if path.is_file() and words.encode() in path.read_bytes()
    ]
