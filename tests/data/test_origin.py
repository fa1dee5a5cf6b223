import os
import time

from jtdvol.data.origin import listing


def test_an_edit_shows_even_in_a_file_of_the_same_size_that_is_dated_in_the_future(tmp_path):
    def write(text):
        (tmp_path / "spot.csv").write_text(text)
        os.utime(tmp_path / "spot.csv", (4e9, 4e9))
        return listing(tmp_path)

    before = write("10.13")
    time.sleep(0.02)  # for the file system's clock to tick
    assert write("10.63") != before
