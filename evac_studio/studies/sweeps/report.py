"""A study as a report that can be handed on."""

from pathlib import Path

from evac_studio.phrases import first_of
from evac_studio.results import wording
from evac_studio.results.charts.style import png
from evac_studio.results.report.document import (
    Badge,
    Block,
    Bullets,
    Document,
    Facts,
    Heading,
    Highlights,
    Notice,
    Picture,
    Section,
    Table,
    Text,
)
from evac_studio.results.report.files import write_report
from evac_studio.results.report.inputs import input_sections
from evac_studio.results.report.tenability import TONES
from evac_studio.simulation.frames import possible_outcomes
from evac_studio.space.layout import build_layout
from evac_studio.storage.atomic import replacing
from evac_studio.studies.statistics import FEWEST_RUNS, TOLERANCE, Estimate
from evac_studio.studies.sweeps import safety
from evac_studio.studies.sweeps.charts import CHARTS, study_chart
from evac_studio.studies.sweeps.design import value_text
from evac_studio.studies.sweeps.study import REPORT, Study
from evac_studio.studies.sweeps.summary import HEADER, advice

_MOST_LISTED = 12
_METHOD = (
    "Every variant ran on the same seeds. The seed fixes the people's places, speeds and delays, and the fire.",
    "The evacuation time is the time of the last exit. A run that times out has none.",
    "Intervals are Student's, at 95 % confidence. They show how well the runs fix the model's mean, not how well "
    "the model matches a real evacuation.",
    "The 95th percentile is interpolated between the sorted runs, with timed-out runs last. With fewer than 60 "
    "runs it is only a rough guide.",
    f"The runs are enough when there are at least {FEWEST_RUNS}, none timed out, and the interval lies within "
    f"{100 * TOLERANCE:g} % of the mean.",
)


def write_charts_and_report(study: Study, folder: Path) -> None:
    pictures = _pictures(study)
    for name, content in pictures.items():
        with replacing(folder / f"{name}.png") as draft:
            draft.write_bytes(content)
    write_report(_document(study, pictures), folder / REPORT)


def study_document(study: Study) -> Document:
    return _document(study, _pictures(study))


def _pictures(study: Study) -> dict[str, bytes]:
    return {name: png(study_chart(study, name)) for name, chart in CHARTS.items() if chart.applies(study)}


def _document(study: Study, pictures: dict[str, bytes]) -> Document:
    design = study.design
    charts = [Picture(content, CHARTS[name].caption) for name, content in pictures.items()]
    sections = [
        Section("Findings", _findings(study)),
        Section("Variants side by side", charts),
        Section("Outcomes", _outcomes(study)),
        Section("What was run", _what_was_run(study)),
        *input_sections(build_layout(design.variants[0].scenario)),
    ]
    facts = (
        ("Movement", _distinct([each.scenario.model.movement.title for each in design.variants])),
        ("Door mode", _distinct([each.scenario.model.door_mode for each in design.variants])),
        ("Runs made by", f"Evac Studio {study.version}"),
    )
    return Document(design.scenario.name, "Evacuation study", [each for each in sections if each.blocks], facts)


def _distinct(values: list[str]) -> str:
    return ", ".join(dict.fromkeys(values))


def _findings(study: Study) -> list[Block]:
    summaries, total = study.summaries, study.design.run_count
    blocks: list[Block] = [Highlights(_highlights(study))]
    if verdict := safety.verdict(summaries):
        caption = (
            "The margin is ASET less RSET in each run's worst room. Past a limit: how many people, in the worst run."
        )
        blocks.insert(0, Notice(verdict[1], TONES[verdict[0]]))
        blocks.append(Table(safety.HEADER, list(map(safety.cells, summaries)), caption))
    if len(study.readings) < total:
        blocks.append(
            Notice(f"The study is unfinished: {len(study.readings):,} of {total:,} runs are done.", "warning")
        )
    blocks.append(Notice(advice(summaries), "good" if all(each.is_enough for each in summaries) else "warning"))
    rows: list[tuple[str | Badge, ...]] = [
        (*each.cells()[:-1], Badge(each.sufficiency, "good" if each.is_enough else "warning")) for each in summaries
    ]
    caption = "Evacuation times in seconds. Not out: how many people did not reach an exit, in the mean."
    blocks.append(Table(HEADER, rows, caption))
    if warnings := study.warnings + study.run_warnings:
        blocks += [Heading("Warnings"), Bullets(first_of(warnings, _MOST_LISTED))]
    return blocks


def _highlights(study: Study) -> list[tuple[str, str]]:
    summaries = study.summaries
    first = summaries[0].time
    figures = [("Runs", f"{len(study.readings):,}")]
    if len(summaries) == 1:
        figures += [("Mean evacuation time", _time(first.mean)), ("95th percentile", _time(first.percentile_95))]
    else:
        means = [each.time.mean for each in summaries if each.time.count]
        timed_out = any(each.statuses["timed_out"] for each in summaries)
        longest = "timed out" if timed_out else _time(max(means, default=None))
        figures += [("Variants", str(len(summaries))), ("Longest mean time", longest)]
    worst = max((reading.not_out for reading in study.readings.values()), default=0)
    return [*figures, ("Not out, at worst", f"{worst:,}")]


def _time(value: float | None) -> str:
    return wording.number(value, unit="s")


def _outcomes(study: Study) -> list[Block]:
    outcomes = possible_outcomes(has_smoke=study.has_smoke)
    names = [name.replace("_", " ").capitalize() for name in outcomes]
    rows = [(each.variant.label, *(_people(each.outcomes[name]) for name in outcomes)) for each in study.summaries]
    blocks: list[Block] = [
        Table(("Variant", *names), rows, "People, in the mean, with the reach of the 95 % interval.")
    ]
    return (
        [*blocks, Heading("Failed runs"), Bullets(first_of(study.failures, _MOST_LISTED))] if study.failures else blocks
    )


def _people(found: Estimate) -> str:
    if found.sd > 0:
        return f"{found.mean:.1f} ± {found.high - found.mean:.1f}"
    return f"{found.mean:g}" if found.count else wording.NONE


def _what_was_run(study: Study) -> list[Block]:
    design = study.design
    facts = [("Seeds", f"{design.seeds[0]} to {design.seeds[-1]}" if design.runs > 1 else str(design.seeds[0]))]
    facts += [("Varied", f"{path}: {', '.join(map(value_text, values))}") for path, values in design.vary.items()]
    if design.block_exits:
        facts.append(("Blocked in turn", ", ".join(study.exit_ids)))
    blocks: list[Block] = [Facts(facts), Bullets(_METHOD)]
    if len(design.variants) > 1:
        blocks.append(
            Text(f"The plans and inputs that follow are those of the first variant: {design.variants[0].label}.")
        )
    return blocks
