"""The page that a client can read alone: the verdict, the plan, and the three best changes."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from evac_studio.hand_calculation import wording as by_hand
from evac_studio.hand_calculation.calculation import HandCalculation
from evac_studio.phrases import counted
from evac_studio.results import wording
from evac_studio.results.charts import plan, style
from evac_studio.results.report import tenability
from evac_studio.results.report.attachments import ADVICE_FOLDER, Attachments, Change
from evac_studio.results.report.comparison import OtherMode, is_notable
from evac_studio.results.report.document import Block, Heading, Highlights, Notice, Picture, Section, Table, Text
from evac_studio.results.report.hand_sections import limits_notice
from evac_studio.results.report.worst_fire import fire_notice
from evac_studio.results.result import Result
from evac_studio.results.storeys import alike, storeys, surfaces_of
from evac_studio.simulation.smoke.verdict import LEADS
from evac_studio.space.geometry.layout import Layout

_BEST = 3
_ONE_RUN = "This is one run, and so one draw of chance."
_THREE_TIMES = (
    "The times are until the last person is out. Design mode keeps doors and stairs to cautious design flows, measured "
    "mode is as fast as volunteers in a laboratory, and the hand calculation is a check without simulation."
)
_GAINS = {"time": "The evacuation time saved", "margin": "The gain in the least margin"}
_MOST_PLANS = 4
# In inches: what the page leaves for the plan, less a share for each notice.
_ROOM_FOR_PLAN, _PER_NOTICE, _LEAST_FOR_PLAN = 4.3, 0.55, 1.8


def first_page(result: Result, other: OtherMode, calculation: HandCalculation, attached: Attachments) -> Section:
    hand = by_hand.time_from_start(calculation, result.record.notes.get("alarm_time"))
    notices = [*_verdict(result), *_other_verdict(result, other), *limits_notice(calculation)]
    notices += [fire_notice(attached.fires)] if attached.fires else []
    remarks = list(attached.doubts)
    if is_notable(hand, result.evacuation_time):
        remarks.append("The simulation and the hand calculation differ by over 20 %; see “Hand calculation”.")
    if result.warnings:
        remarks.append(f"The run gave {counted(len(result.warnings), 'warning')}; see the last section.")
    notices += [Notice(" ".join(remarks))] if remarks else []
    blocks: list[Block] = [*notices[:1], Highlights(list(_figures(result, other, hand))), *notices[1:]]
    blocks.insert(2, Text(_THREE_TIMES))
    blocks += [
        plan_at_a_glance(result.stage.layout, len(notices), _worst_room(result)),
        *best_changes(attached, result.record.has_smoke),
    ]
    return Section("In brief", blocks)


def plan_at_a_glance(layout: Layout, notices: int, marked: plan.Marked | None = None) -> Picture:
    """As large as a page with so many notices allows."""
    height = max(_ROOM_FOR_PLAN - _PER_NOTICE * notices, _LEAST_FOR_PLAN)
    kinds = [group[0] for group in alike(layout)]
    shown = kinds[:_MOST_PLANS]
    homes = [floor for floor in storeys(layout) if marked and marked.surface in surfaces_of(layout, floor)]
    if homes and not set(homes) & set(shown):
        shown = [*shown[: _MOST_PLANS - 1], homes[0]]
    part = f" Not all of its {len(kinds)} different storeys are shown." if set(kinds) - set(shown) else ""
    chart = plan.plan_figure(layout, shown, tallest=height, labels=len(shown) == 1, marked=marked)
    return Picture(style.png(chart), f"The plan as simulated.{part}")


def _worst_room(result: Result) -> plan.Marked | None:
    """The verdict names it by its coordinates at times, which a client cannot find."""
    places = result.stage.places
    if not places or result.record.notes.get("margin") is None:
        return None
    own = np.flatnonzero(places.room == np.nanargmin(result.record.tables["rooms"]["margin"]))
    corners = places.triangles[np.isin(places.of_triangle, own)][..., :2].astype(np.float64)
    area = shapely.union_all(shapely.make_valid(shapely.polygons(corners)))
    return plan.Marked(int(places.surface[own[0]]), area, "Least margin")


def best_changes(attached: Attachments, has_smoke: bool) -> list[Block]:
    if (changes := attached.changes) is None:
        how = f"press Advise or run “evac-studio advise SCENARIO --out RESULTS/{ADVICE_FOLDER}”"
        return [Text(f"No changes to the building have been tried. To list the best here, {how}, and export again.")]
    if not changes:
        return [Heading("The best changes"), Text("Changes to the building were sought, and none was shown to help.")]
    rows = [(each.change, wording.number(each.saving), _interval(each)) for each in changes[:_BEST]]
    either = "The margin gained, or the time saved where the smoke sets no margin" if has_smoke else _GAINS["time"]
    caption = f"{_GAINS.get(attached.measure, either)}. Each row stands alone: gains do not add up."
    return [Heading("The best changes"), Table(("Change", "Gain (s)", "95 % interval"), rows, caption)]


def _interval(change: Change) -> str:
    return (
        wording.NONE
        if change.ci_low is None or change.ci_high is None
        else f"{change.ci_low:.1f} to {change.ci_high:.1f}"
    )


def _figures(result: Result, other: OtherMode, hand: float | None) -> Iterator[tuple[str, str]]:
    if result.verdict:
        yield "Least margin", wording.least_margin(result.record)
    yield "Evacuated", f"{result.outcomes['evacuated']:,} of {len(result.record.outcome):,}"
    for run in filter(None, (result, other.result)):
        yield f"{run.scenario.model.door_mode.capitalize()} mode", wording.number(run.evacuation_time, 1, "s")
    yield "By hand", wording.number(hand and math.ceil(hand), 0, "s")


def _verdict(result: Result) -> Iterator[Notice]:
    record, happened = result.record, wording.what_happened(result.record)
    is_whole = not wording.not_evacuated(record)
    if not is_whole:
        yield Notice(f"{happened} Evacuation time: {wording.evacuation_time(record)}.", "bad")
    if result.verdict:
        margin = "The margin is the time between the last person leaving a room and its air becoming untenable."
        yield Notice(f"{result.verdict} {margin} {_ONE_RUN}", tenability.TONES[record.notes["safety"]])
    elif is_whole:
        no_smoke = "Smoke was not simulated, so this does not show that they are out in time in a fire."
        yield Notice(f"{happened} {no_smoke} {_ONE_RUN}", "neutral")


def _other_verdict(result: Result, other: OtherMode) -> Iterator[Notice]:
    """If the other door mode comes out worse."""
    if not (run := other.result):
        return
    mode, ranks = run.scenario.model.door_mode, list(LEADS)
    if run.verdict and result.verdict:
        safety = run.record.notes["safety"]
        if ranks.index(safety) < ranks.index(result.record.notes["safety"]):
            yield Notice(f"In {mode} mode the verdict is worse. {run.verdict}", tenability.TONES[safety])
    elif (fewer := result.outcomes["evacuated"] - run.outcomes["evacuated"]) > 0:
        yield Notice(f"In {mode} mode, {fewer:,} fewer reach an exit.", "bad")
