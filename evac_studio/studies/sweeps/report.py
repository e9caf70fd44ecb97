"""A study as a report that can be handed on."""

from collections.abc import Iterator
from pathlib import Path

from evac_studio.hand_calculation.calculation import HandCalculation, calculate
from evac_studio.hand_calculation.wording import limit_text, time_from_start, time_text
from evac_studio.phrases import counted, first_of
from evac_studio.results import wording
from evac_studio.results.charts.style import png
from evac_studio.results.report.attachments import Attachments, find_attachments
from evac_studio.results.report.comparison import explain_gap, other_mode_name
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
from evac_studio.results.report.first_page import best_changes, plan_at_a_glance
from evac_studio.results.report.hand_sections import hand_sections, limits_notice
from evac_studio.results.report.inputs import input_sections
from evac_studio.results.report.tenability import TONES
from evac_studio.results.report.worst_fire import fire_notice, worst_fire_section
from evac_studio.simulation.frames import possible_outcomes
from evac_studio.simulation.smoke.verdict import LEADS
from evac_studio.space.geometry.layout import Layout, build_layout
from evac_studio.storage.atomic import replacing
from evac_studio.studies.statistics import FEWEST_RUNS, TOLERANCE, Estimate
from evac_studio.studies.sweeps import safety
from evac_studio.studies.sweeps.charts import CHARTS, study_chart, worst_fire_chart
from evac_studio.studies.sweeps.design import value_text
from evac_studio.studies.sweeps.readings import Reading
from evac_studio.studies.sweeps.stairways import stairways
from evac_studio.studies.sweeps.summary import HEADER, advice
from evac_studio.studies.sweeps.tables import StudyTables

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


def write_charts_and_report(study: StudyTables, path: Path) -> None:
    """The charts go beside the report."""
    pictures = _pictures(study)
    for name, content in pictures.items():
        with replacing(path.with_name(f"{name}.png")) as draft:
            draft.write_bytes(content)
    write_report(_document(study, pictures, find_attachments(study.design.scenario, path.parent, None, None)), path)


def study_document(study: StudyTables, attached: Attachments | None = None) -> Document:
    return _document(study, _pictures(study), attached or Attachments())


def _pictures(study: StudyTables) -> dict[str, bytes]:
    pictures = {name: png(study_chart(study, name)) for name, chart in CHARTS.items() if chart.applies(study)}
    return pictures | ({"worst_fire": png(chart)} if (chart := worst_fire_chart(study)) else {})


def _document(study: StudyTables, pictures: dict[str, bytes], attached: Attachments) -> Document:
    design, first = study.design, study.summaries[0]
    layout, calculation = build_layout(first.variant.scenario), calculate(first.variant.scenario)
    charts = [Picture(content, CHARTS[name].caption) for name, content in pictures.items() if name in CHARTS]
    sections = [
        Section("In brief", _in_brief(study, layout, calculation, attached)),
        Section("Findings", _findings(study), new_page=True),
        *([worst_fire_section(study.room_fires, pictures["worst_fire"])] if "worst_fire" in pictures else []),
        Section("Variants side by side", charts),
        Section("Outcomes", _outcomes(study)),
        *hand_sections(calculation, layout, _against_hand(study, calculation), first.alarm_time),
        Section("What was run", _what_was_run(study)),
        *input_sections(layout),
    ]
    facts = (
        ("Movement", _distinct([each.scenario.model.movement.title for each in design.variants])),
        ("Door mode", _distinct([each.scenario.model.door_mode for each in design.variants])),
        ("Runs made by", f"Evac Studio {study.version}"),
    )
    return Document(design.scenario.name, "Evacuation study", [each for each in sections if each.blocks], facts)


def _distinct(values: list[str]) -> str:
    return ", ".join(dict.fromkeys(values))


def _in_brief(study: StudyTables, layout: Layout, calculation: HandCalculation, attached: Attachments) -> list[Block]:
    summaries, total = study.summaries, study.design.run_count
    judged, sentence = safety.lead(summaries)
    lead = Notice(sentence, TONES[judged] if judged else "neutral")
    notices = [*([fire_notice(study.room_fires)] if study.room_fires else []), *limits_notice(calculation)]
    notices += _worse_in_other_mode(study)
    remarks = list(attached.doubts)
    if len(study.readings) < total:
        remarks.append(f"The study is unfinished: {len(study.readings):,} of {total:,} runs are done.")
    if study.failures:
        remarks.append(f"{counted(len(study.failures), 'run')} failed.")
    if not all(each.is_enough for each in summaries):
        remarks.append(advice(summaries))
    notices += [Notice(" ".join(remarks))] if remarks else []
    picture = plan_at_a_glance(layout, 1 + len(notices))
    return [lead, Highlights(_highlights(study)), *notices, picture, *best_changes(attached, study.has_smoke)]


def _time_of(reading: Reading) -> str:
    if reading.status == "timed_out":
        return f"over {_time(reading.simulated_time)}"
    return _time(reading.evacuation_time) + f" ({reading.not_out:,} not out)" * bool(reading.not_out)


def _worse_in_other_mode(study: StudyTables) -> Iterator[Notice]:
    if not ((other := study.other_mode) and (own := study.summaries[0].readings[0])):
        return
    where = f"In {other_mode_name(study.design.variants[0].scenario)} mode, seed {study.design.seeds[0]}"
    ranks = list(LEADS)
    if own.safety and other.safety and ranks.index(other.safety) < ranks.index(own.safety):
        yield Notice(f"{where} comes out worse: {LEADS[other.safety].lower()}.", TONES[other.safety])
    elif own.status != "failed" and other.not_out > own.not_out:
        yield Notice(f"{where} has {other.not_out - own.not_out:,} fewer reach an exit.", "bad")


def _against_hand(study: StudyTables, calculation: HandCalculation) -> list[Block]:
    first = study.summaries[0]
    mean = first.time.mean if first.time.count else None
    which = f" for the first variant ({first.variant.label})" if len(study.summaries) > 1 else ""
    by_hand = time_text(calculation, first.alarm_time)
    text = f"By hand{which}: {by_hand}, limited by {limit_text(calculation)}. The simulated mean is {_time(mean)}."
    if (other := study.other_mode) and (own := first.readings[0]):
        scenario = first.variant.scenario
        text += (
            f" Seed {study.design.seeds[0]} takes {_time_of(own)} in {scenario.model.door_mode} mode and "
            f"{_time_of(other)} in {other_mode_name(scenario)} mode. To compare more seeds, vary model.door_mode."
        )
    elif len({each.scenario.model.door_mode for each in study.design.variants}) == 1:
        text += " For the time in both door modes, vary model.door_mode, or see the report of a single run."
    exits = {name: first.exit_count(name).mean for name in study.exit_ids}
    hand = time_from_start(calculation, first.alarm_time)
    return [Text(text), *explain_gap(calculation, hand, mean, exits, first.not_out)]


def _findings(study: StudyTables) -> list[Block]:
    summaries = study.summaries
    blocks: list[Block] = []
    if study.verdict:
        caption = (
            "The margin is ASET less RSET in each run's worst room. Past a limit: how many people, in the worst run."
        )
        blocks.append(Table(safety.HEADER, list(map(safety.cells, summaries)), caption))
    blocks.append(Notice(advice(summaries), "good" if all(each.is_enough for each in summaries) else "warning"))
    rows: list[tuple[str | Badge, ...]] = [
        (*each.cells()[:-1], Badge(each.sufficiency, "good" if each.is_enough else "warning")) for each in summaries
    ]
    caption = "Evacuation times in seconds. Not out: how many people did not reach an exit, in the mean."
    blocks.append(Table(HEADER, rows, caption))
    if warnings := study.warnings + study.run_warnings:
        blocks += [Heading("Warnings"), Bullets(first_of(warnings, _MOST_LISTED))]
    return blocks


def _highlights(study: StudyTables) -> list[tuple[str, str]]:
    summaries = study.summaries
    first = summaries[0].time
    figures = [("Runs", f"{len(study.readings):,}")]
    if len(summaries) == 1:
        figures += [("Mean evacuation time", _time(first.mean)), ("95th percentile", _time(first.percentile_95))]
        figures.append(("By hand", _time(summaries[0].by_hand)))
    else:
        means = [each.time.mean for each in summaries if each.time.count]
        timed_out = any(each.statuses["timed_out"] for each in summaries)
        longest = "timed out" if timed_out else _time(max(means, default=None))
        figures += [("Variants", str(len(summaries))), ("Longest mean time", longest)]
    if other := study.other_mode:
        mode = other_mode_name(summaries[0].variant.scenario).capitalize()
        figures.append((f"{mode} mode, first run", _time_of(other)))
    worst = max((reading.not_out for reading in study.readings.values()), default=0)
    return [*figures, ("Not out, at worst", f"{worst:,}")]


def _time(value: float | None) -> str:
    return wording.number(value, unit="s")


def _outcomes(study: StudyTables) -> list[Block]:
    if not (study.failures or any(reading.not_out for reading in study.readings.values())):
        return []
    outcomes = possible_outcomes(has_smoke=study.has_smoke, has_refuges=study.has_refuges)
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


def _what_was_run(study: StudyTables) -> list[Block]:
    design = study.design
    facts = [("Seeds", f"{design.seeds[0]} to {design.seeds[-1]}" if design.runs > 1 else str(design.seeds[0]))]
    facts += [("Varied", f"{path}: {', '.join(map(value_text, values))}") for path, values in design.vary.items()]
    if design.block_stairs:
        facts.append(("Stairways blocked in turn", ", ".join(stairways(design.scenario))))
    if design.block_exits:
        facts.append(("Blocked in turn", ", ".join(study.exit_ids)))
    if design.move_fire:
        facts.append(("Fire moved to", counted(len(design.fire_places), "room")))
    blocks: list[Block] = [Facts(facts), Bullets(_METHOD)]
    if len(design.variants) > 1:
        blocks.append(
            Text(f"The plans and inputs that follow are those of the first variant: {design.variants[0].label}.")
        )
    return blocks
