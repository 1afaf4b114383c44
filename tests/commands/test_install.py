"""The package, installed outside the checkout, serves the whole application."""

import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.campuses import ROOT
from tests.processes import Installation
from tests.visitor import Visitor


def built_wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.install
@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_an_installed_package_serves_its_files_and_runs_the_example(tmp_path, source):
    environment = tmp_path / "venv"
    venv.create(environment)
    # The pinned dependencies are borrowed, which saves installing scipy twice more.
    packages = next(environment.glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    pip = [sys.executable, "-m", "pip", "--python", environment / "bin" / "python"]
    subprocess.run([*pip, "install", "--quiet", "--no-deps", source(tmp_path / "dist")], check=True)

    with Installation(tmp_path / "home", [str(environment / "bin" / "parking-admin")]) as installed:
        server = installed.serve(from_nothing=True)
        visitor = Visitor(server.url)
        visitor.set_up(server)
        summary = visitor.run_example()
        assert "229,160" in summary.text
        files = visitor.static_files(visitor.get(summary.url + "policy/"))
        assert "/static/plotly/plotly.min.js" in files
        assert {visitor.get(path).status for path in files} == {200}
        assert 'src="/manual/pictures/run.png"' in visitor.get("/manual/about/").text
        assert visitor.get("/manual/guide/").status == visitor.get("/manual/pictures/run.png").status == 200
        example = packages / "allocation" / "example" / "westville"
        assert "229,160" in installed.run("allocate", example, "--method", "published").stdout
