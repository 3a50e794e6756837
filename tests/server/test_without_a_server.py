"""What happens when no server runs, or none can."""

import json
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import psutil
import pytest

from tcgraph import server
from tcgraph.errors import DatabaseError, InputError
from tcgraph.server import process
from tcgraph.server.folder import ServerFolder, write_private
from tcgraph.server.lifecycle import undo_unfinished_restore


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> ServerFolder:
    monkeypatch.setenv("TCGRAPH_HOME", str(tmp_path / "home"))
    return ServerFolder()


def test_status_and_stop_create_nothing(folder: ServerFolder) -> None:
    assert asdict(server.status()) == {
        "running": False,
        "uri": None,
        "user": "neo4j",
        "password_file": None,
        "browser": None,
        "version": "5.26.30",
        "pid": None,
    }
    assert not server.stop()
    assert not folder.root.parent.exists()


@pytest.mark.parametrize("differs_in", ["creation time", "folder"])
def test_a_reused_pid_is_left_alone(differs_in: str, folder: ServerFolder) -> None:
    folder.create()
    its_home = folder.root if differs_in == "creation time" else folder.root.with_name("other")
    command = [sys.executable, "-c", "import sys; sys.stdin.read()", f"--home-dir={its_home}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as bystander:
        created = process._creation_time(psutil.Process(bystander.pid))
        created -= 60 if differs_in == "creation time" else 0
        record = process.Record(bystander.pid, created, 1, 2, "5.26.30", "ready")
        folder.record_file.write_text(json.dumps(asdict(record)))
        assert not server.status().running
        assert not server.stop()
        assert bystander.poll() is None


@pytest.mark.parametrize("text", ["", "{", "[]", '{"pid": 1}'])
def test_a_damaged_record_means_no_server(text: str, folder: ServerFolder) -> None:
    folder.create()
    folder.record_file.write_text(text)
    assert not server.status().running


def test_a_failed_start_names_its_cause_and_log(
    folder: ServerFolder, monkeypatch: pytest.MonkeyPatch
) -> None:
    write_settings = process.write_settings

    def add_an_unknown_setting(*arguments) -> None:
        write_settings(*arguments)
        file = folder.conf / "neo4j.conf"
        write_private(file, file.read_text() + "no.such.setting=1\n")

    monkeypatch.setattr(process, "write_settings", add_an_unknown_setting)
    with pytest.raises(DatabaseError, match=r"no\.such\.setting.*console\.log"):
        server.ensure_running()
    assert not server.status().running


def test_an_unusable_home_names_the_remedy(folder: ServerFolder) -> None:
    folder.root.parent.touch()
    with pytest.raises(DatabaseError, match="TCGRAPH_HOME"):
        server.ensure_running()


def test_bad_backup_arguments_are_refused(folder: ServerFolder, tmp_path: Path) -> None:
    with pytest.raises(InputError, match="not a file"):
        server.restore(tmp_path / "missing.dump")
    with pytest.raises(InputError, match="is a folder"):
        server.backup(tmp_path)
    with pytest.raises(InputError, match="no local database"):
        server.backup(tmp_path / "a.dump")
    folder.data.mkdir(parents=True)
    with pytest.raises(InputError, match="cannot be written"):
        server.backup(tmp_path / "missing" / "a.dump")


def test_an_interrupted_restore_is_undone(folder: ServerFolder) -> None:
    (folder.data_before_restore / "old").mkdir(parents=True)
    (folder.data / "new").mkdir(parents=True)
    undo_unfinished_restore(folder)
    assert [entry.name for entry in folder.data.iterdir()] == ["old"]
    assert not folder.data_before_restore.exists()
