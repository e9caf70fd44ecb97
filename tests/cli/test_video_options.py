import pytest
import typer
from typer.testing import CliRunner

from evac_studio.cli.video_options import with_video_options
from evac_studio.render.scene.camera import HOME
from evac_studio.render.settings import ViewSettings
from evac_studio.render.video.options import VideoOptions
from evac_studio.render.video.viewpoints import save_viewpoints


def options_from(*flags):
    given, application = [], typer.Typer()

    @application.command()
    @with_video_options
    def command(*, video: VideoOptions) -> None:
        given.append(video)

    assert CliRunner().invoke(application, list(flags), catch_exceptions=False).exit_code == 0
    return given[0]


def test_without_flags_a_video_is_as_from_python():
    assert options_from() == VideoOptions()


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ("--size 4k --fps 25 --speed 2 --start 1 --end 9", VideoOptions((3840, 2160), 25, 2, 1, 9)),
        ("--camera follow --person 3", VideoOptions(camera="follow", view=ViewSettings(person=3))),
        ("--camera perspective --dark", VideoOptions(view=ViewSettings(camera="perspective", dark=True))),
        ("--map none --overlay none", VideoOptions(view=ViewSettings(map=None, overlays=frozenset()))),
        (
            "--floor first --full-walls",
            VideoOptions(view=ViewSettings(storeys="single", floor="first", low_walls=False)),
        ),
    ],
)
def test_flags(flags, wanted):
    assert options_from(*flags.split()) == wanted


def test_a_file_of_viewpoints_gives_the_path(tmp_path):
    save_viewpoints(list(HOME.values()), tmp_path / "v.json")
    assert options_from("--camera", "path", "--viewpoints", str(tmp_path / "v.json")).viewpoints == tuple(HOME.values())
