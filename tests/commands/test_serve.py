import os
import signal
import socket
import stat
from pathlib import Path

import pytest

from tests.processes import has_ended, wait_for
from tests.visitor import PASSWORD, Visitor


def test_the_first_start_is_private_and_its_link_works_once(installation):
    server = installation.serve(from_nothing=True)
    link, admin, stranger = (
        server.wait_for_output(r"http://\S+/setup/\w+/"),
        Visitor(server.url),
        Visitor(server.url),
    )
    key = installation.data / "secret_key"
    assert stat.S_IMODE(key.stat().st_mode) == 0o600
    assert stranger.get("/healthz").status == 200
    assert stranger.get("/").url.endswith("/login/?next=/")
    assert stranger.get("/setup/guess/").status == 404

    assert "Open the example" in admin.set_up(server).text
    assert stranger.post(link, username="other", password1=PASSWORD, password2=PASSWORD).status == 404
    assert "URLconf" not in admin.get("/nothing-here/").text  # debug is off
    assert "229,160" in admin.run_example().text

    assert server.stop() == 0
    again = installation.serve()
    admin.url = again.url
    assert "Westville" in admin.get("/").text  # the same key, so the same login
    assert "/setup/" not in again.output


@pytest.mark.sqlite_only("it stops before it opens the database")
def test_a_busy_port_is_explained(installation):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        result = installation.run("serve", "--port", busy.getsockname()[1])
    assert result.returncode == 1
    assert "choose another --port" in result.stderr


@pytest.mark.sqlite_only("it sets its own DATABASE_URL")
def test_an_unreachable_database_is_explained_without_its_password(installation):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"postgresql://parking:hunter2@127.0.0.1:{closed.getsockname()[1]}/parking"
        result = installation.run("serve", "--port", 0, DATABASE_URL=address)
    assert "Check DATABASE_URL" in result.stderr
    assert "hunter2" not in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://db/parking"),
        ("PARKING_DEBUG", "maybe"),
        ("PARKING_SECRET_KEY", "short"),
        ("PARKING_URL", "parking.example.edu"),
        ("PARKING_TIME_ZONE", "Mars"),
        ("PARKING_JOB_TIME_LIMIT", "10m"),
        ("PARKING_TILE_URL", "https://tiles.example.edu/"),
        ("PARKING_ALOWED_HOSTS", "parking"),
    ],
)
@pytest.mark.sqlite_only("it stops before it opens the database")
def test_a_wrong_setting_is_named(installation, name, value):
    result = installation.run("serve", "--port", 0, **{name: value})
    assert (result.returncode, result.stderr.split()[0]) == (2, name)


@pytest.mark.sqlite_only("it is about processes")
def test_serve_keeps_a_worker_running_and_takes_it_along_when_killed(installation):
    def workers():
        children = Path(f"/proc/{server.popen.pid}/task").glob("*/children")
        return [int(pid) for path in children for pid in path.read_text().split()]

    server = installation.serve()
    server.wait_for_output("worker is ready")
    [first] = workers()
    os.kill(first, signal.SIGKILL)
    server.wait_for_output(r"starting another[^$]*worker is ready")
    [second] = workers()
    server.popen.kill()
    wait_for(lambda: has_ended(second), "the worker to end")
