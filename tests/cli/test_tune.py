import pytest


@pytest.mark.parametrize(("out", "said"), [("taken.json", "--overwrite"), ("taken.json/new.json", "not a folder")])
def test_a_bad_place_for_the_result_is_refused_before_any_run(evac, tmp_path, out, said):
    (tmp_path / "taken.json").write_text("mine")
    status, _, remarks = evac("tune", "stagewise-a", "--out", tmp_path / out)
    assert (status, said in remarks, "Tuning" in remarks) == (2, True, False)
    assert (tmp_path / "taken.json").read_text() == "mine"
