"""Whatever is done to a file, only a result or an `InputError` comes out. EVAC_STUDIO_FUZZ=50 tries 50 times more."""

import os
import random
import traceback

import pytest

from evac_studio.errors import InputError
from tests.fuzzing.mutations import mutated
from tests.fuzzing.parsers import PARSERS


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("parser", PARSERS)
def test_damaged_input_is_read_or_refused(parser, tmp_path):
    (folder := tmp_path / "sample").mkdir()
    read = parser(folder)
    read()
    sound = {path: path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()}
    refused, crashes = 0, {}
    for seed in range(PARSERS[parser] * int(os.environ.get("EVAC_STUDIO_FUZZ", 1))):
        chance = random.Random(seed)
        path = chance.choice(list(sound))
        path.write_bytes(damaged := mutated(sound[path], chance))
        try:
            read()
        except InputError:
            refused += 1
        except Exception as error:
            (kept := tmp_path / f"{seed}-{path.name}").write_bytes(damaged)
            ours = [each for each in traceback.extract_tb(error.__traceback__) if "evac_studio" in each.filename]
            crashes.setdefault(f"{ours[-1].filename}:{ours[-1].lineno}", f"{error!r:.200} from {kept}")
        path.write_bytes(sound[path])
    assert not crashes, "\n".join(f"{place}: {crash}" for place, crash in crashes.items())
    assert refused
