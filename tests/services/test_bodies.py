"""Bodies without a Content-Length, as .NET sends them, and bodies that come slowly or in part."""

import json
import socket
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import pytest

from apps.exchange.files import MAX_PROJECT_FILE
from tests.support.processes import Installation, free_port
from tests.support.teams import EXAMPLES

JSON = {"Content-Type": "application/json"}
MB = 1024 * 1024


def started(folder, program, *arguments):
    site, port = Installation(folder), free_port()
    site.run("token", "ana", "--create")
    site.url = f"http://127.0.0.1:{port}"
    site.server = site.spawn(program, *(str(each).format(port=port) for each in arguments))
    try:
        site.wait_until_up()
        api = site.api()
        api.upload(EXAMPLES / "cans.json")
        yield api
    finally:
        site.close()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    yield from started(folder, "fmea", "serve", "--workers=1", "--port={port}")


@pytest.fixture(scope="module")
def under_wsgi(tmp_path_factory):
    options = ["--interface=wsgi", "--blocking-threads=2", "--port={port}"]
    folder = tmp_path_factory.mktemp("wsgi")
    yield from started(folder, "granian", *options, "fmea_site.wsgi:application")


@pytest.fixture
def under_runserver(tmp_path):
    yield from started(tmp_path, "fmea", "runserver", "--noreload", "127.0.0.1:{port}")


@pytest.fixture(params=["served", "under_wsgi"])
def remote(request):
    return request.getfixturevalue(request.param)


def in_chunks(data, size=7):
    return (data[start : start + size] for start in range(0, len(data), size))


def begun(api, line, *headers):
    """A connection on which the head of a request has been sent."""
    connection = socket.create_connection(("127.0.0.1", urlsplit(api.base).port), timeout=30)
    head = [line, "Host: localhost", f"Authorization: {api.headers['Authorization']}", *headers]
    connection.sendall("\r\n".join([*head, "", ""]).encode())
    return connection


def patching(api, framing):
    line = "PATCH /api/v1/projects/1/ HTTP/1.1"
    return begun(api, line, "Content-Type: application/json", framing)


def test_a_chunked_change_is_made(remote):
    body = json.dumps({"name": "Dosen für Öl"}, ensure_ascii=False).encode()
    assert remote.patch("projects/1/", data=in_chunks(body), headers=JSON).ok
    assert remote.get("projects/1/").json()["name"] == "Dosen für Öl"


def test_a_chunked_file_is_imported(remote):
    content = (EXAMPLES / "radio.json").read_bytes() + b" " * 2 * MB
    head = b'--b\r\nContent-Disposition: form-data; name="file"; filename="r.json"\r\n\r\n'
    reply = remote.post(
        "projects/import/",
        data=in_chunks(head + content + b"\r\n--b--\r\n", 50_000),
        headers={"Content-Type": "multipart/form-data; boundary=b"},
    )
    assert reply.json()["rows"] == 22


def test_chunked_json_is_held_to_the_limit_for_json(remote):
    reply = remote.patch("projects/1/", data=in_chunks(b" " * 21 * MB, MB), headers=JSON)
    assert (reply.status_code, reply.json()["code"]) == (413, "too_large")


def test_a_chunked_body_is_not_read_beyond_the_limit_for_files(remote):
    with patching(remote, "Transfer-Encoding: chunked") as connection:
        with suppress(ConnectionError):
            for _ in range(MAX_PROJECT_FILE // MB + 3):  # and it never ends
                connection.sendall(b"%x\r\n%s\r\n" % (MB, b" " * MB))
        assert connection.recv(12) == b"HTTP/1.1 413"


@pytest.mark.parametrize(
    ("framing", "part"),
    [
        ("Transfer-Encoding: chunked", b'e\r\n{"name":"Cut"}\r\n'),
        ("Content-Length: 99", b'{"name":"Cut"}'),
    ],
    ids=["chunked", "with a length"],
)
def test_a_body_that_breaks_off_changes_nothing(served, framing, part):
    with patching(served, framing) as connection:
        connection.sendall(part)
        served.get("projects/1/")  # by now the part has been read
        connection.shutdown(socket.SHUT_WR)
        assert connection.recv(12) != b"HTTP/1.1 200"
    assert served.patch("projects/1/", json={}).json()["name"] != "Cut"


def test_slow_senders_hold_up_no_one(served):
    with ExitStack() as senders:
        for _ in range(20):
            senders.enter_context(patching(served, "Content-Length: 99")).sendall(b"{")
        assert all(served.get("projects/1/", timeout=10).ok for _ in range(3))


def test_a_server_that_cannot_read_chunks_asks_for_a_length(under_runserver):
    with patching(under_runserver, "Transfer-Encoding: chunked") as connection:
        assert connection.recv(12) == b"HTTP/1.1 411"
