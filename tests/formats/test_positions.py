import pytest

from evac_studio.errors import InputError
from evac_studio.formats.merging import with_positions
from evac_studio.formats.readers.files import read_drawing
from evac_studio.scenario.files import parse

AREAS = [{"polygon": [[-5, 0], [20, 0], [20, 10], [-5, 10]]}]
TWO_STOREYS = {"format": 1, "floors": [{"id": "ground", "areas": AREAS}, {"id": "1", "elevation": 3, "areas": AREAS}]}


def added(tmp_path, text, encoding="utf-8"):
    (tmp_path / "staff.csv").write_bytes(text.encode(encoding))
    drawing = read_drawing(tmp_path / "staff.csv")
    return with_positions(parse(TWO_STOREYS), drawing, "ground", drawing.stated_scale)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("x,y\n1.5,2\n-3,4.25\n", "utf-8"),
        ("X;Y\r\n1,5;2\r\n-3;4,25\r\n;\r\n", "utf-8-sig"),
        ("Bürogebäude, Stand März\n\nNr;Name;x [m];y [m]\n1;Jörg;1,5;2\n\n2;Zoë;−3;4,25\nSumme;2;;\n", "cp1252"),
        ("id\tpos_y\tpos_x\n1\t2\t1.5\n2\t4.25\t-3\n", "utf-16"),
        ('sep=,\n"x","y"\n"1,5","2"\n"-3","4,25"', "utf-8"),
        ("x (mm);y (mm)\n1.500,0;2.000,0\n-3 000;4250\n", "utf-8"),
        ("# id x y\n1   1.5 2\n2 -3.0e0 4.25\n", "utf-8"),
        ("1,5;2\n-3;4,25", "utf-8"),
        ("bed,x,y\n#1,1.5,2\n# moved out,7,7\nSumner,-3,4.25\n", "utf-8"),
        ("1.5,2\r-3,4.25\r", "utf-8"),
        ("x (metres),y (metres)\n1.500,2\n-3,4.250\n", "utf-8"),
        ("X in Zentimetern;Y in Zentimetern\n150;200\n-300;425\n", "utf-8"),
        ("x (mm);y (mm)\n1.500;2.000\n-3.000;4.250\n", "utf-8"),
        ('x,y [millimeters]\n"1,500","2,000"\n"-3,000","4,250"\n', "utf-8"),
        ("x (mm),y (mm)\n1500.000,2000.000\n-3000.000,4250.000\n", "utf-8"),
    ],
)
def test_tables_as_spreadsheets_save_them(tmp_path, text, encoding):
    scenario, _ = added(tmp_path, text.replace("−", "-") if encoding == "cp1252" else text, encoding)
    assert [(crowd.id, crowd.positions) for crowd in scenario.crowds()] == [("staff", ((1.5, 2), (-3, 4.25)))]


def test_columns_name_the_crowd_and_the_floor(tmp_path):
    scenario, notes = added(tmp_path, "floor,group,x,y\nground,a,1,1\n1,a,2,2\n1,b,3,3\n1,b,30,3\n")
    assert [[crowd.id for crowd in floor.crowds] for floor in scenario.floors] == [["a"], ["a 2", "b"]]
    assert notes == ["Crowd 'b' has 1 position outside the walkable space. Move those."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,n/a\n", "line 3, column y: 'n/a' is no number"),
        ("x,y\n1,2\n,4\n", "line 3, column x: it is empty"),
        ("x,y\n#DIV/0!,2\n3,4\n", "line 2, column x: '#DIV/0!' is no number"),
        ("x,y\n1,2\n#N/A,#N/A\n", "line 3, column x"),
        ("x,y\n1,nan\n", "line 2, column y"),
        ("x,y\n1,5,2,5\n", "line 2 has more cells"),
        ("a,b,c\n1,2,3\n", "which columns"),
        ("x (cm);y (cm)\n150;200\n1.500;200\n", "line 3: '1.500' could mean 1500 cm"),
        ("x (mm);y (mm)\n1.500;2,000\n", "line 2: '1.500' could mean 1500 mm"),
        ("x (m),y (mm)\n1,2000\n", "x in m and y in mm"),
        ("x;y\n", "no positions"),
        ("x,y\n1500,2000\n", "None of the positions .* unit"),
        ("x,y,floor\n1,2,grund\n", "no floor 'grund'. Did you mean 'ground'"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        added(tmp_path, text)
