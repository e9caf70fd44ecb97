"""The validation report: for each case a picture, the criteria, our values and the verdicts."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from evac_studio.results.charts.plan import draw_people, draw_plan, floor_panels
from evac_studio.results.charts.style import PALETTE, png, style
from evac_studio.results.report.document import (
    Badge,
    Block,
    Document,
    Highlights,
    Notice,
    Picture,
    Section,
    Table,
    Text,
)
from evac_studio.results.report.files import write_report
from evac_studio.scenario.scenario import Scenario
from evac_studio.studies.comparison import Comparison, tally
from evac_studio.studies.running.jobs import Job, simulating
from evac_studio.studies.validation.case import Case
from evac_studio.version import __version__

# Of a longer corridor only a piece from the middle is shown, or its people would be specks.
_LONGEST_SHOWN = 60.0
_CAUTION = (
    "The standards' own texts were not at hand: the tests follow the JuPedSim team's public paraphrase of RiMEA 4.1.1, "
    "IMO MSC.1/Circ.1533 and NIST TN 1822, and other second-hand sources. "
    "This is no certification. Each criterion says whether its limit is the "
    "standard's or ours, and whether its figure was fitted, or follows by construction from a rule or an input."
)


def picture(case: Case) -> Job[bytes]:
    return Job([*case.trials.values()][-1].scenario, 1, partial(_draw, time=case.picture_time), f"{case.id}, picture")


def _draw(scenario: Scenario, time: float) -> bytes:
    with simulating(scenario) as simulation:
        while not simulation.finished and simulation.time < time:
            simulation.advance()
        stage, frame = simulation.stage, simulation.frame()
    layout = stage.layout
    floors = [index for index, floor in enumerate(scenario.floors) if floor.crowds or floor.sensors][:2]
    with style():
        chart, panels = floor_panels(layout, floors, tallest=3.0)
        for axes, floor in zip(panels, floors, strict=True):
            draw_plan(axes, layout, floor, crowds=False, labels=False)
            draw_people(axes, stage, frame, floor, [PALETTE[line % len(PALETTE)] for line in frame.traits["exit"]])
            west, east = axes.get_xlim()
            if east - west > 2 * _LONGEST_SHOWN:
                _, south, _, north = layout.floors[floor].slab.bounds
                axes.set_xlim((west + east - _LONGEST_SHOWN) / 2, (west + east + _LONGEST_SHOWN) / 2)
                axes.set_ylim(south - 1, north + 1)
                chart.set_figheight(0.5 + chart.get_figwidth() * (north - south + 2) / _LONGEST_SHOWN)
        return png(chart)


def write_validation_report(
    path: Path,
    movement: str,
    cases: Sequence[Case],
    rows: Mapping[str, Sequence[Comparison]],
    pictures: Sequence[bytes | None],
) -> None:
    passed = {case.id: all(row.passed for row in rows[case.id]) for case in cases}
    overview = Table(
        ("Test", "Criteria met", "Verdict"),
        [
            (case.title, f"{sum(row.passed for row in rows[case.id])} of {len(rows[case.id])}", _badge(passed[case.id]))
            for case in cases
        ],
    )
    totals = Highlights(
        (
            *((f"{basis.capitalize()} criteria met", met) for basis, met in tally(chain(*rows.values())).items()),
            ("Movement model", movement),
        )
    )
    sections = [_section(case, rows[case.id], image) for case, image in zip(cases, pictures, strict=True)]
    summary = Section("Summary", (totals, Notice(_CAUTION, "neutral"), overview))
    facts = (("Version", f"Evac Studio {__version__}"), ("Door mode", "measured, unless a test says otherwise"))
    write_report(Document("Validation", "Standard tests and measured experiments", (summary, *sections), facts), path)


def _section(case: Case, rows: Sequence[Comparison], image: bytes | None) -> Section:
    blocks: list[Block] = [Text(case.set_up)]
    if image:
        caption = f"After {case.picture_time:g} s. Colours show the chosen exit."
        blocks.append(Picture(image, caption if [*case.trials.values()][-1].scenario.crowds() else "The plan."))
    cells: list[tuple[str | Badge, ...]] = [
        (
            row.quantity,
            row.criterion,
            _figure(row.published),
            _figure(row.ours),
            _interval(row),
            row.basis,
            _badge(row.passed),
        )
        for row in rows
    ]
    blocks.append(Table(("Quantity", "Criterion", "Expected", "Ours", "95 % interval", "Basis", "Verdict"), cells))
    blocks += [Notice(note) for note in dict.fromkeys(row.note for row in rows if row.note)]
    return Section(case.title, blocks)


def _badge(passed: bool) -> Badge:
    return Badge("pass", "good") if passed else Badge("miss", "bad")


def _figure(value: float | str | None) -> str:
    return "–" if value is None else value if isinstance(value, str) else f"{value:.3g}"


def _interval(row: Comparison) -> str:
    spread = row.ci_low is not None and row.ci_high is not None and row.ci_high > row.ci_low
    return f"{_figure(row.ci_low)} to {_figure(row.ci_high)}" if spread else "–"
