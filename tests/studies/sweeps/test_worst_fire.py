import pytest

import evac_studio
from evac_studio.errors import InputError
from evac_studio.results.report.attachments import find_attachments
from evac_studio.results.report.worst_fire import fire_notice
from evac_studio.results.worst_fire import finding
from evac_studio.scenario.files import save
from evac_studio.studies.sweeps.conduct import starting_point
from evac_studio.studies.sweeps.design import Design
from evac_studio.studies.sweeps.readings import Reading
from evac_studio.studies.sweeps.study import Study
from tests.plans import box, floor, moved, scenario
from tests.results.samples import read_csv
from tests.studies.samples import complete


def flat(smoke="zones", fires=({"id": "bin", "position": [1, 1], "growth": "ultrafast"},), degrees=0):
    """A store behind a self-closing door, with a table in its middle, and a room with people."""
    plan = floor(
        box(0, 0, 12, 5),
        id="ground",
        height=2.5,
        walls=[[[5, 0], [5, 5]]],
        doors={"door": {"line": [[5, 2], [5, 3]], "self_closing": True}},
        exits={"out": [[12, 2], [12, 3]]},
        obstacles=[box(1.5, 1.5, 3.5, 3.5)],
        fires=list(fires),
        crowds=[{"id": "=guests", "polygon": box(6, 0.5, 7, 4.5), "count": 4, "delay": 20}],
    )
    return scenario(moved(plan, degrees), max_time=90, smoke=smoke and {"type": smoke})


@pytest.mark.parametrize("degrees", [0, 31])
def test_the_first_fire_moves_to_free_floor_in_each_room_and_others_stay(degrees):
    fires = [{"id": "bin", "position": [1, 1], "peak": 700}, {"id": "other", "position": [11, 1]}]
    plan = flat(fires=fires, degrees=degrees)
    variants = Design(plan, 1, move_fire=True).variants
    assert len({each.fire.room for each in variants}) == len(variants) == 2
    for variant in variants:
        first, other = variant.scenario.floors[0].fires
        x, y = moved(list(first.position), -degrees)
        assert (first.peak, other) == (700, plan.floors[0].fires[1])
        assert max(abs(x - 2.5), abs(y - 2.5)) > 1.2


@pytest.mark.parametrize(
    ("plan", "vary", "words"),
    [
        (flat(fires=()), {}, "no fire to move"),
        (flat("uniform"), {}, "set it to 'zones'"),
        (flat(), {"floors.ground.fires.bin.position": [[1, 1]]}, "Choose one of the two"),
    ],
)
def test_a_fire_that_cannot_be_moved_is_refused(plan, vary, words):
    with pytest.raises(InputError, match=words):
        Design(plan, 1, vary, move_fire=True)


def test_the_fire_among_the_people_is_the_worst(tmp_path):
    save(flat(), tmp_path / "flat.json")
    out = tmp_path / "worst-fire"
    study = evac_studio.study(tmp_path / "flat.json", 1, move_fire=True, out=out, workers=1)
    worst, other = study.room_fires
    assert (worst.room, other.safety) == ("room of =guests", "in_time")
    assert worst.margin < other.margin
    assert {row["fire_room"] for row in read_csv(out / "runs.csv")} == {worst.room, other.room}
    assert float(read_csv(out / "summary.csv")[0]["hand_calculation"]) > 20
    assert (out / "worst_fire.png").is_file()
    assert "The worst fire is in the room of =guests" in (out / "report.html").read_text(encoding="utf-8")
    assert Study.load(out).room_fires == study.room_fires

    attached = find_attachments(flat(), tmp_path, None, None)
    assert [fire.room for fire in attached.fires] == [worst.room, other.room]
    assert not attached.doubts
    assert "differs" in find_attachments(flat(degrees=10), tmp_path, None, None).doubts[0]
    assert not starting_point(Design(flat(), 1, move_fire=True), out, resume=True).unfinished
    with pytest.raises(InputError, match="variants were different"):
        starting_point(Design(flat(), 1), out, resume=True)


def test_rooms_with_failed_or_missing_runs_never_look_safe():
    safe = complete(30).model_copy(update={"safety": "in_time", "margin": 40.0})
    design = Design(flat(), 2, move_fire=True)
    unfinished = Study(design, {(0, 1): safe}).room_fires
    assert "1 room has not been run" in finding(unfinished)
    assert fire_notice(unfinished).tone == "warning"
    failed = Study(design, {(0, 1): safe, (0, 2): Reading(status="failed"), (1, 1): safe}).room_fires
    assert [fire.safety for fire in failed] == ["unknown", "in_time"]


def test_without_smoke_the_rooms_are_ranked_by_who_gets_out():
    fires = Study(Design(flat(None), 1, move_fire=True), {(0, 1): complete(50), (1, 1): complete(9, 2)}).room_fires
    assert [fire.not_out for fire in fires] == [2, 0]
    assert "Only flames were simulated" in finding(fires)
