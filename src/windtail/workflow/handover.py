"""How a job hands its work to a fork of the warm process (see `warm`), and waits for it."""

import json
import os
import socket
import sys
from pathlib import Path
from typing import NamedTuple

ADDRESS_VARIABLE = "WINDTAIL_WARM_ADDRESS"
ACCEPTED = b"+"  # the fork's first answer. Its second and last is its exit status, in one byte
STANDARD_STREAMS = (0, 1, 2)


def installation() -> str:
    """Which Python, and which windtail, this process runs."""
    return f"{sys.executable} with {Path(__file__).parent}"


class Request(NamedTuple):
    """All that a fork needs to stand in for a job, besides the job's standard streams."""

    installation: str
    script: str
    directory: str
    environment: dict[str, str]

    @classmethod
    def of_this_job(cls) -> "Request":
        script = os.path.abspath(sys.argv[0])
        return cls(installation(), script, os.getcwd(), dict(os.environ))

    def send(self, connection: socket.socket) -> None:
        socket.send_fds(connection, [b"\0"], STANDARD_STREAMS)
        connection.sendall(json.dumps(self).encode() + b"\n")

    @classmethod
    def receive(cls, connection: socket.socket) -> tuple["Request", list[int]]:
        """The request, and the job's standard streams."""
        _, streams, _, _ = socket.recv_fds(connection, 1, len(STANDARD_STREAMS))
        with connection.makefile("rb") as lines:
            return cls(*json.loads(lines.readline())), streams


class ForkLost(Exception):
    """The fork ended without an exit status."""


def run_in_fork() -> int | None:
    """This job's exit status from a fork; None if no fork took it, and it must do its own work."""
    address = os.environ.pop(ADDRESS_VARIABLE, None)  # so that the fork does not hand it on again
    if not address:
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
            Request.of_this_job().send(connection)
            if connection.recv(1) != ACCEPTED:
                return None
        except OSError:
            return None
        status = connection.recv(1)
    if not status:
        raise ForkLost
    return status[0]
