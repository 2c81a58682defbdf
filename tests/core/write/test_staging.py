import os

import pytest

from prerecruit.core.errors import InputError
from prerecruit.core.write.staging import Staging


def test_a_locked_file_undoes_the_whole_commit(tmp_path, monkeypatch):
    for name in ("a.tif", "a.tif.aux.xml", "b.tif"):
        (tmp_path / name).write_text("old")
    staging = Staging()
    replace = os.replace
    for name in ("a.tif", "b.tif"):
        staging.stage(tmp_path / name).write_text("new")

    def as_on_windows(source, target):
        if source == tmp_path / "b.tif":
            raise PermissionError(13, "In use", str(source))
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(InputError, match=r"b\.tif .*close it"):
        staging.commit()
    staging.clean_up()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(
        ("a.tif", "a.tif.aux.xml", "b.tif"), "old"
    )


def test_stale_statistics_go_with_the_old_file(tmp_path):
    (tmp_path / "a.tif.aux.xml").write_text("old")
    staging = Staging()
    staging.stage(tmp_path / "a.tif").write_text("new")
    staging.commit()
    staging.clean_up()
    assert [path.name for path in tmp_path.iterdir()] == ["a.tif"]


def test_folders_made_for_a_failed_run_are_removed(tmp_path):
    staging = Staging()
    staging.stage(tmp_path / "new" / "deeper" / "a.tif").write_text("part")
    staging.clean_up()
    assert not list(tmp_path.iterdir())


def test_a_rollback_that_fails_keeps_the_earlier_file_and_says_where(tmp_path, monkeypatch):
    target = tmp_path / "a.tif"
    target.write_text("old")
    staging = Staging()
    staging.stage(target).write_text("new")
    replace = os.replace

    def nothing_gets_in(source, destination):
        if destination == target:
            raise PermissionError(13, "In use", str(target))
        replace(source, destination)

    monkeypatch.setattr(os, "replace", nothing_gets_in)
    with pytest.raises(InputError) as raised:
        staging.commit()
    staging.clean_up()
    [kept] = tmp_path.rglob("a.tif")
    assert kept.read_text() == "old"
    assert str(kept) in str(raised.value)
