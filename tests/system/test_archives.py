"""Archives that NumPy can read and write too, whose large arrays are never copied into memory."""

import zipfile

import numpy as np
import pytest

from tests.helpers.memory import with_peak
from weldsim.system.archives import read_archive, write_archive

LARGE = np.random.default_rng(0).normal(size=(50_000, 6))
ARRAYS = {
    "format": 2,
    "notes": "800 °C",
    "no names": np.array([], str),
    "alive": LARGE[:, 0] > 0,
    "state.σ": LARGE,
    "by columns": np.asfortranarray(LARGE),
    "strided": LARGE[:, 1],
    "no poses": np.zeros((0, 2, 50_000, 3)),
}


def assert_same(found):
    assert list(found) == list(ARRAYS)
    for name, value in ARRAYS.items():
        np.testing.assert_array_equal(found[name], np.asarray(value), strict=True)


def test_numpy_reads_what_is_written(tmp_path):
    write_archive(path := tmp_path / "a.npz", ARRAYS)
    with np.load(path) as stored:
        assert_same(stored)
    assert_same(read_archive(path))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_what_numpy_wrote_is_read(tmp_path, save):
    save(path := tmp_path / "a.npz", **ARRAYS)
    assert_same(read_archive(path))


@pytest.mark.parametrize("name", ["a", "ab", "abcde"])
def test_a_large_array_is_not_copied_on_its_way_out_or_in(tmp_path, name):
    path = tmp_path / "a.npz"
    assert with_peak(write_archive, path, {"odd": np.ones(3, bool), name: LARGE})[1] < LARGE.nbytes / 5
    assert with_peak(read_archive, path)[1] < LARGE.nbytes / 5


def test_a_change_to_a_mapped_array_leaves_the_file_alone(tmp_path):
    write_archive(path := tmp_path / "a.npz", ARRAYS)
    read_archive(path, writable=True)["state.σ"][:] = 0
    assert_same(read_archive(path))


def test_damage_in_a_mapped_array_is_noticed(tmp_path):
    write_archive(path := tmp_path / "a.npz", {"stress": LARGE})
    with open(path, "r+b") as file:
        file.seek(LARGE.nbytes // 2)
        file.write(b"damage")
    with pytest.raises(zipfile.BadZipFile):
        read_archive(path)
