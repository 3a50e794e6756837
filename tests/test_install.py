import json
import subprocess
import sys

import pytest

from tests.cli.calls import ROOT, WARD


@pytest.mark.long
@pytest.mark.usefixtures("neo4j")
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_runs_from_another_folder(way, tmp_path):
    subprocess.check_call([sys.executable, "-m", "venv", tmp_path / "env"])
    scripts, package = tmp_path / "env" / "bin", f"git+{ROOT.as_uri()}"
    if way == "wheel":
        subprocess.check_call([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, ROOT])
        package = next(tmp_path.glob("*.whl"))
    subprocess.check_call([scripts / "pip", "install", "-q", package])
    command = [scripts / "tcgraph", "analyze", WARD, "--name", f"from_{way}", "--json"]
    assert json.loads(subprocess.check_output(command, cwd=tmp_path))["reach"]["pairs"] == 110
