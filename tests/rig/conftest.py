import socket

import pytest

from procedures.files import read_sample


@pytest.fixture(scope="session")
def cable(examples):
    return read_sample(examples / "heat-run" / "110kv-630.toml").cable


@pytest.fixture(autouse=True)
def only_socket_options_that_work(monkeypatch):
    """Wine names the keep-alive options of Windows but refuses them, and python-snap7 sets each one that is named."""
    for name in vars(socket).keys() & {"TCP_KEEPIDLE", "TCP_KEEPINTVL", "TCP_KEEPCNT"}:
        try:
            with socket.socket() as trial:
                trial.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), 10)
        except OSError:
            monkeypatch.delattr(socket, name)
