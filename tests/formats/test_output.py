import errno
import os

import pytest
from cli.harness import saved

from spanflow.formats.output import write_whole

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")])
def test_a_failure_halfway_leaves_the_older_file_and_nothing_else(failure, tmp_path):
    def blocks():
        yield b"half"
        raise failure

    path = saved(tmp_path / "plan.csv", "older")
    with pytest.raises(type(failure)):
        write_whole(path, blocks())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]


@posix_only
def test_a_link_stays_a_link_and_its_file_keeps_its_mode(tmp_path):
    file, link = saved(tmp_path / "file", "older"), tmp_path / "link"
    file.chmod(0o600)
    link.symlink_to(file)
    write_whole(link, [b"new", b"er"])
    assert (link.is_symlink(), file.read_text(), file.stat().st_mode & 0o777) == (
        True,
        "newer",
        0o600,
    )


@posix_only
def test_a_pipe_is_written_into_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(pipe, [b"plan"])
        assert reader.read() == b"plan"
    assert pipe.is_fifo()
