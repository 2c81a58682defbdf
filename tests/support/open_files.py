"""What this process has open. Windows would refuse to delete or replace any of it."""

import os

import pytest

_DESCRIPTORS = "/proc/self/fd"

lists_open_files = pytest.mark.skipif(
    not os.path.isdir(_DESCRIPTORS), reason="open files are listed by Linux"
)


def open_files():
    links = [f"{_DESCRIPTORS}/{number}" for number in os.listdir(_DESCRIPTORS)]
    return {os.readlink(link) for link in links if os.path.islink(link)}
