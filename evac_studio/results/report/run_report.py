"""The report of one run."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from evac_studio.results import wording
from evac_studio.results.analysis import service
from evac_studio.results.analysis.findings import Findings, analyse
from evac_studio.results.analysis.maps import MEANINGS, TITLES
from evac_studio.results.charts import curves, floor_maps, style
from evac_studio.results.recording.reader import Progress
from evac_studio.results.report import run_tables, tenability
from evac_studio.results.report.document import (
    Block,
    Bullets,
    Document,
    Heading,
    Highlights,
    Notice,
    Picture,
    Section,
    Text,
)
from evac_studio.results.report.files import write_report
from evac_studio.results.report.inputs import input_sections
from evac_studio.results.report.notes import note_blocks
from evac_studio.results.result import Result
from evac_studio.results.storeys import storeys, surfaces_of
from evac_studio.scenario.smoke import Zones

_STOREYS_IN_PICTURE, _STOREYS_IN_ONE_PICTURE = 3, 4
_MOST_STOREYS_MAPPED = 6
_MOST_WARNINGS_ON_TOP = 3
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


def write_run_report(result: Result, path: Path, progress: Progress | None = None) -> None:
    """As HTML or PDF, by the name's ending."""
    report = progress or (lambda _: None)
    findings = analyse(result, lambda share: report(share / 2))
    write_report(run_report(findings, lambda share: report(0.5 + share / 2)), path)


def run_report(findings: Findings, progress: Progress | None = None) -> Document:
    scenario = findings.result.scenario
    parts: list[Callable[[], list[Section]]] = [
        lambda: [_summary(findings)],
        lambda: [tenability.tenability_section(findings.result)],
        lambda: input_sections(findings.result.stage.layout, findings.result.version),
        lambda: [_flows(findings)],
        lambda: [_times(findings)],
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
    result, everybody = findings.result, len(findings.result.record.outcome)
    figures = [
        ("Evacuation time", wording.number(result.evacuation_time, 1, "s")),
        ("Evacuated", f"{result.outcomes['evacuated']:,} of {everybody:,}"),
        ("Peak density (persons/m²)", wording.number(findings.peak_density)),
    ]
    notes, verdict = result.record.notes, []
    if result.verdict:
        verdict = [Notice(result.verdict, tenability.TONES[notes["safety"]])]
        figures.insert(0, ("Least margin", wording.least_margin(result.record)))
    elif findings.least_margin is not None:
        figures.append(("Least margin to flames", wording.number(findings.least_margin, 0, "s")))
    return Section(
        "Summary",
        [
            Notice(wording.what_happened(result.record), "bad" if wording.not_evacuated(result.record) else "good"),
            *verdict,
            Highlights(figures),
            *_notices(findings),
            Bullets(list(_main_findings(findings))),
            _chart(findings, "evacuation_curve", "The evacuation curve."),
            run_tables.outcomes(result),
        ],
    )


def _notices(findings: Findings) -> Iterator[Notice]:
    result = findings.result
    if result.evacuation_time is None:
        yield Notice(f"There is no evacuation time: {wording.why_no_time(result.record)}.", "bad")
    lost = [
        f"{wording.people(result.outcomes[name])} {fate}"
        for name, fate in (
            ("burned", "caught by the fire"),
            ("incapacitated", "overcome by smoke or heat"),
            ("confined", "trapped with no way out"),
            ("unknown_destiny", "gone by a stair that leads off the plan"),
        )
        if result.outcomes.get(name)
    ]
    if lost:
        counts = " The evacuation time counts only those who did." if result.evacuation_time is not None else ""
        yield Notice(f"Not everybody reached an exit: {'; '.join(lost)}.{counts}", "bad")
    if len(result.warnings) > _MOST_WARNINGS_ON_TOP:
        yield Notice(f"The run gave {len(result.warnings)} warnings. They are listed in the last section.")
    else:
        yield from map(Notice, result.warnings)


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
        blocks += [Heading(title), table if table.rows else Text("Nobody passed any of them.")]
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
        return Section("Bottlenecks", [Text("No place cost people more than 10 s, all taken together.")])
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
            yield from (Heading(title), Text("No place reached level F."))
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
    blocks: list[Block] = [Bullets(warnings) if warnings else Text("The run gave no warnings.")]
    if stuck := findings.result.record.notes.get("stuck"):
        blocks.append(run_tables.stuck(stuck))
    return Section("Warnings", blocks)


def _chart(findings: Findings, name: str, caption: str) -> Picture:
    return Picture(style.png(curves.CHARTS[name].draw(findings)), caption)
