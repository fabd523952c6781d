import io

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from netblocks import InputError
from netblocks.readers import limits
from tests.network.contents import edges, sketch


def saved(columns):
    file = io.BytesIO()
    parquet.write_table(pa.table(columns), file)
    return file.getvalue()


def test_columns_are_found_as_in_text(read):
    columns = {"tags": [[1], []], "To": ["b,c", "007"], "From": ["#a", "b,c"], "w": [0.1, 1e-30]}
    assert edges(read(saved(columns), weight="w")) == [("#a", "b,c", 0.1), ("b,c", "007", 1e-30)]
    assert sketch(read(saved({"0": [5, 6, 7], "1": [6, 7, 8]}))) == "5-6 6-7 7-8"
    line_list = {"id": [10**12, 2], "infector": [None, 1e12]}
    assert edges(read(saved(line_list))) == [(10**12, 2)]


def test_an_index_names_the_rows_of_a_matrix(read):
    matrix = pd.DataFrame([[0, 1], [0, 0]], ["a", "b"], ["a", "b"])
    assert sketch(read(matrix.to_parquet())) == "a>b"


def test_bad_files(read):
    durations = {"from": [1], "to": [2], "w": pd.to_timedelta([1], unit="h")}
    with pytest.raises(InputError, match=r"row 1 .* choose a unit"):
        read(saved(durations), weight="w")
    with pytest.raises(InputError, match="not valid Parquet"):
        read(saved(durations)[:-9])


def test_a_long_text_that_is_repeated_counts_each_time(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 10**5)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(saved({"from": ["a" * 1000] * 200, "to": range(200)}))
