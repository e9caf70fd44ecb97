"""The report of one run."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from evac_studio.hand_calculation.calculation import calculate
from evac_studio.results import wording
from evac_studio.results.analysis import service
from evac_studio.results.analysis.findings import Findings, analyse
from evac_studio.results.analysis.maps import MEANINGS, TITLES
from evac_studio.results.charts import curves, floor_maps, style
from evac_studio.results.charts.fire_map import fire_map
from evac_studio.results.recording.reader import Progress
from evac_studio.results.report import run_tables, tenability
from evac_studio.results.report.attachments import Attachments, find_attachments
from evac_studio.results.report.comparison import NOT_RUN, OtherMode, compare_run, run_other_mode
from evac_studio.results.report.document import (
    Block,
    Bullets,
    Document,
    Heading,
    Highlights,
    Picture,
    Section,
    Text,
)
from evac_studio.results.report.files import write_report
from evac_studio.results.report.first_page import first_page
from evac_studio.results.report.hand_sections import hand_sections
from evac_studio.results.report.inputs import input_sections
from evac_studio.results.report.notes import note_blocks
from evac_studio.results.report.places import places_section
from evac_studio.results.report.worst_fire import worst_fire_section
from evac_studio.results.result import Result
from evac_studio.results.storeys import storeys, surfaces_of
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.smoke import Zones

_STOREYS_IN_PICTURE, _STOREYS_IN_ONE_PICTURE = 3, 4
_MOST_STOREYS_MAPPED = 6
_MOST_LINES = 20
_MAPS = (
    "peak_density",
    "peak_level_of_service",
    "congested_time",
    "last_occupied",
    "least_visibility",
    "aset",
    "safety_margin",
    "trails",
)


def write_run_report(
    result: Result,
    path: Path,
    progress: Progress | None = None,
    *,
    advice: Path | None = None,
    fires: Path | None = None,
    both_modes: bool = True,
) -> None:
    """As HTML or PDF, by the name's ending.

    `advice` and `fires` are the folders of `advise` and of `study --move-fire`; by default, those within the results.
    `both_modes` simulates the same seed in the other door mode.
    """
    report = progress or (lambda _: None)
    attached = find_attachments(result.scenario, result.folder, advice, fires)
    findings = analyse(result, lambda share: report(share / 4))
    other = run_other_mode(result, lambda share: report((1 + share) / 4)) if both_modes else NOT_RUN
    write_report(run_report(findings, lambda share: report((1 + share) / 2), other=other, attached=attached), path)


def run_report(
    findings: Findings,
    progress: Progress | None = None,
    *,
    other: OtherMode = NOT_RUN,
    attached: Attachments | None = None,
) -> Document:
    result, scenario, attached = findings.result, findings.result.scenario, attached or Attachments()
    calculation, alarm = calculate(scenario), result.record.notes.get("alarm_time")
    parts: list[Callable[[], list[Section]]] = [
        lambda: [first_page(result, other, calculation, attached), _summary(findings)],
        lambda: [tenability.tenability_section(result), *_worst_fire(scenario, attached)],
        lambda: hand_sections(calculation, result.stage.layout, compare_run(result, other, calculation), alarm),
        lambda: input_sections(result.stage.layout, result.version),
        lambda: [_flows(findings)],
        lambda: [places_section(result.record), _times(findings)],
        lambda: [_bottlenecks(findings)],
        lambda: [Section("Floor maps", list(_maps(findings)))],
        lambda: [_model_figures(findings), _warnings(findings)],
    ]
    sections = []
    for done, part in enumerate(parts):
        if progress:
            progress(done / len(parts))
        sections += [section for section in part() if section.blocks]
    facts = [
        ("Movement", scenario.model.movement.title),
        ("Routing", scenario.model.routing.title),
        ("Door mode", scenario.model.door_mode),
        ("Seed", str(scenario.run.seed)),
        ("Version", findings.result.version),
    ]
    return Document(scenario.name, "Evacuation report of one simulated run", sections, facts)


def _summary(findings: Findings) -> Section:
    result = findings.result
    figures = [
        ("Evacuation time", wording.number(result.evacuation_time, 1, "s")),
        ("Peak density (persons/m²)", wording.number(findings.peak_density)),
    ]
    if not result.verdict and findings.least_margin is not None:
        figures.append(("Least margin to flames", wording.number(findings.least_margin, 0, "s")))
    blocks: list[Block] = [
        Highlights(figures),
        Bullets(list(_main_findings(findings))),
        _chart(findings, "evacuation_curve", "The evacuation curve."),
        run_tables.outcomes(result),
    ]
    return Section("Summary", blocks, new_page=True)


def _worst_fire(scenario: Scenario, attached: Attachments) -> list[Section]:
    if not attached.fires:
        return []
    return [worst_fire_section(attached.fires, style.png(fire_map(scenario, attached.fires)))]


def _main_findings(findings: Findings) -> Iterator[str]:
    if findings.bottlenecks:
        worst = findings.bottlenecks[0]
        yield (
            f"The worst bottleneck is “{worst.name}”. It held up {wording.people(worst.people)}, "
            f"who lost up to {worst.longest_delay:.0f} s each."
        )
    else:
        yield "No queue worth naming formed."
    criterion = f"more than {service.IMO_DENSITY:g} persons/m² for over {100 * service.IMO_SHARE:g} % of the time"
    area = findings.significantly_congested_area
    where = f"{max(area, 1):,.0f} m² meet" if area else "No place meets"
    yield f"{where} IMO's criterion for significant congestion: {criterion}."
    if alarm := wording.alarm(findings.result.record, findings.result.scenario):
        yield f"Alarm: {alarm}. People's delays count from it."
    if isinstance(findings.result.scenario.model.smoke, Zones):
        yield "Smoke density is uncertain by a factor of three. Try a higher soot yield and a faster fire."
    if not findings.result.verdict and any(floor.fires for floor in findings.result.scenario.floors):
        yield "Only flames are simulated. Smoke and heat would make places untenable sooner."
    yield "One run is one draw of chance. Base decisions on a study over many seeds."


def _flows(findings: Findings) -> Section:
    result = findings.result
    blocks: list[Block] = []
    mean = f"averaged over {curves.flow_window(result.record):g} s"
    for title, kinds in run_tables.LINE_GROUPS.items():
        count = sum(line.kind in kinds for line in result.stage.lines)
        if not count:
            continue
        which = f"the {curves.MOST_CURVES} busiest" if count > curves.MOST_CURVES else "the"
        table = run_tables.lines(result, kinds, _MOST_LINES, unused=title != "Doors")
        if not table.rows:
            continue
        blocks += [Heading(title), table]
        if title == "Exits" and count > 1:
            blocks.append(_chart(findings, "exit_totals", f"People who have left by {which} exits."))
        if curves.CHARTS[name := f"flow_{title.lower()}"].applies(findings):
            blocks.append(_chart(findings, name, f"Flow through {which} {title.lower()}, {mean}."))
    method = "Flows are in persons/s: the mean from the first passage to the last, the peak over the busiest 10 s."
    return Section("Totals and flows", [Text(method), *blocks] if blocks else [])


def _times(findings: Findings) -> Section:
    blocks: list[Block] = []
    if len(findings.storeys["floor"]) > 1:
        blocks += [
            Heading("Clearing times"),
            run_tables.storeys(findings.storeys),
            _chart(findings, "occupancy", "People on each storey."),
        ]
    caption = (
        "Waiting is time under way at less than 0.2 m/s, or half the free speed if that is lower. "
        "The delay before moving is not part of it."
    )
    blocks += [
        Heading("Each person's times"),
        run_tables.personal_times(findings.result.record),
        _chart(findings, "waiting_times", caption),
    ]
    return Section("Clearing and waiting", blocks)


def _bottlenecks(findings: Findings) -> Section:
    ranked = findings.bottlenecks[: floor_maps.MOST_MARKED]
    if not ranked:
        return Section("Bottlenecks", [])
    layout = findings.result.stage.layout
    method = (
        "A person is held up while under way at less than half their free speed. All the time lost in a queue is "
        "charged to its head: the place where people get free again."
    )
    shown = {floor: surfaces_of(layout, floor) for floor in storeys(layout)}
    homes = ([floor for floor, surfaces in shown.items() if each.surface in surfaces] for each in ranked)
    worst = list(dict.fromkeys(floors[-1] for floors in homes if floors))[:_STOREYS_IN_ONE_PICTURE]
    pictures = _plans(findings, "bottlenecks", [floor for floor in shown if floor in worst], MEANINGS["bottlenecks"])
    return Section("Bottlenecks", [Text(method), run_tables.bottlenecks(layout, ranked), *pictures])


def _maps(findings: Findings) -> Iterator[Block]:
    layout, survey = findings.result.stage.layout, findings.maps.survey
    floors = storeys(layout)
    if len(floors) > _MOST_STOREYS_MAPPED:
        congestion = np.bincount(survey.patches.surface, survey.congested_time, len(layout.surface_ids))
        on_fire = {floor for floor in floors if layout.floors[floor].floor.fires}
        worst = sorted(
            floors[1:], key=lambda floor: (floor not in on_fire, -congestion[surfaces_of(layout, floor)].sum())
        )
        yield Text(
            f"Of the {len(floors)} storeys, the lowest and the three most affected by fire or congestion are shown. "
            "The analysis export has maps of all."
        )
        floors = [floor for floor in floors if floor in (floors[0], *worst[:3])]
    for key in findings.pictures:
        if key not in _MAPS:
            continue
        title, caption = TITLES[key], MEANINGS[key]
        if key == "congested_time" and not survey.congested_time.any():
            continue
        if key == "trails" and findings.trails.people < len(findings.result.record.outcome):
            caption += f" A sample of {wording.people(findings.trails.people)} is shown."
        yield Heading(title)
        yield from _plans(findings, key, floors, caption)


def _plans(findings: Findings, key: str, floors: list[int], caption: str) -> Iterator[Picture]:
    size = _STOREYS_IN_ONE_PICTURE if len(floors) <= _STOREYS_IN_ONE_PICTURE else _STOREYS_IN_PICTURE
    for start in range(0, len(floors), size):
        chart = floor_maps.draw(findings, key, floors[start : start + size], findings.busiest_time)
        yield Picture(style.png(chart), caption)


def _model_figures(findings: Findings) -> Section:
    record = findings.result.record
    blocks = note_blocks(
        {key: note for key, note in record.notes.items() if not key.startswith(("stuck", *tenability.NOTES))}
    )
    if blocks and record.series:
        blocks.append(Heading("Over time"))
    for name in record.series:
        blocks.append(Picture(style.png(curves.model_series(record, name)), f"{wording.title_of(name)} over time."))
    return Section("Figures from the models", blocks)


def _warnings(findings: Findings) -> Section:
    warnings = findings.result.warnings
    blocks: list[Block] = [Bullets(warnings)] if warnings else []
    if stuck := findings.result.record.notes.get("stuck"):
        blocks.append(run_tables.stuck(stuck))
    return Section("Warnings", blocks)


def _chart(findings: Findings, name: str, caption: str) -> Picture:
    return Picture(style.png(curves.CHARTS[name].draw(findings)), caption)
