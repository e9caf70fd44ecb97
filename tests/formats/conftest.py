import pytest

from tests.formats.sketches import Sketch


@pytest.fixture
def sketch(tmp_path):
    return Sketch(tmp_path / "plan.dxf")
