import pytest

from evac_studio.cli.main import main


@pytest.fixture
def evac(capsys):
    """Runs a command, and returns its status, its output and its standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(list(map(str, arguments)))
        return ending.value.code, *capsys.readouterr()

    return run
