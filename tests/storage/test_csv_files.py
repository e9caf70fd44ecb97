import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evac_studio.storage.csv_files import as_text, distinct_names, write_columns, write_csv
from tests.results.samples import read_csv


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"])
def test_what_looks_like_a_formula_stays_text_in_cells_and_headers(tmp_path, name):
    write_csv(tmp_path / "rows.csv", [name], [[name]])
    write_columns(tmp_path / "columns.csv", {name: np.array([name])})
    assert read_csv(tmp_path / "rows.csv") == read_csv(tmp_path / "columns.csv") == [{f"'{name}": f"'{name}"}]


def test_numbers_are_not_guarded_and_missing_ones_are_empty(tmp_path):
    columns = {"a": np.array([-1.5, np.nan]), "b": np.array([-2, 3]), "c": [None, True], "d": np.float32([0.1, -0.0])}
    write_columns(tmp_path / "t.csv", columns)
    assert (tmp_path / "t.csv").read_bytes() == b"a,b,c,d\n-1.5,-2,,0.1\n,3,true,0.0\n"


def test_decimal_commas_change_numbers_but_not_names(tmp_path):
    write_columns(tmp_path / "t.csv", {"id": ["1.5", "é;x"], "time": np.array([1.5, 2.25])}, decimal_comma=True)
    assert (tmp_path / "t.csv").read_text(encoding="utf-8") == '\ufeffid;time\n1.5;1,5\n"é;x";2,25\n'


def test_line_breaks_and_quotes_in_names_survive(tmp_path):
    names = ['a,"b"', "two\nlines", "old\r=mac"]
    write_columns(tmp_path / "t.csv", {"id": names, "n": [1, 2, 3]})
    assert [row["id"] for row in read_csv(tmp_path / "t.csv")] == [*names[:2], "old\n=mac"]


def test_a_failure_half_way_keeps_the_old_file(tmp_path):
    def rows():
        yield [1]
        raise RuntimeError

    (tmp_path / "t.csv").write_text("old")
    with pytest.raises(RuntimeError):
        write_csv(tmp_path / "t.csv", ["a"], rows())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@given(st.lists(st.sampled_from(["time", "exit:time", "exit:exit:time", "a", "=a", "'=a"]), unique=True))
def test_column_names_never_collide(names):
    chosen = distinct_names(names, ["time"], "exit")
    assert len({as_text(name) for name in ["time", *chosen]}) == len(names) + 1
    assert all(new == old for old, new in zip(names, chosen, strict=True) if old in ("a", "exit:time"))
