"""An advice in words, the same in the terminal, in its folder and in the window."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from evac_studio.phrases import counted
from evac_studio.results.wording import people
from evac_studio.scenario.smoke import Zones
from evac_studio.simulation.smoke.verdict import LEADS, spoken_margin
from evac_studio.studies.advice.advice import Advice
from evac_studio.studies.advice.changes import sentence_of
from evac_studio.studies.advice.occupancy import OccupancyAnswer
from evac_studio.studies.advice.proposals import MAY_BE_CHANCE, Proposal
from evac_studio.studies.advice.target import TargetAnswer
from evac_studio.studies.advice.trials import Trial, new_messages
from evac_studio.studies.statistics import Estimate

GAINS = {"time": "Time saved", "margin": "Margin gained"}


def interval(saving: Estimate) -> str:
    return f"{saving.low:,.1f} to {saving.high:,.1f}"


def gain_of(proposal: Proposal) -> str:
    is_bound = proposal.measure == "margin" and any(each.margin_is_bound for each in proposal.after)
    mean = f"{'at least ' * is_bound}{proposal.saving.mean:,.1f} s"
    return f"{GAINS[proposal.measure]}: {mean} (95 % interval {interval(proposal.saving)})."


def outcome(trials: Sequence[Trial]) -> str:
    """What some runs of one plan come to. A gain alone does not say whether that is good enough."""
    runs, late = len(trials), sum(each.timed_out for each in trials)
    time = f"{'more than ' * bool(late)}{fmean(each.time for each in trials):,.1f} s"
    parts = [f"Evacuation takes {time} in the mean of {runs} runs" + f", of which {late} timed out" * bool(late) + "."]
    if lost := max(each.not_out for each in trials):
        parts.append(f"Up to {people(lost)} did not get out.")
    if safety := next((lead for lead in LEADS if any(each.safety == lead for each in trials)), None):
        worst, count = min(trials, key=lambda each: each.margin), sum(each.safety == safety for each in trials)
        margin = f"{'more than ' * worst.margin_is_bound}{spoken_margin(worst.margin)}"
        place = f", in {worst.margin_place}" * bool(worst.margin_place)
        parts.append(f"{LEADS[safety]} in {count} of {runs}: the least margin is {margin}{place}.")
    return " ".join(parts)


def is_alarming(trials: Sequence[Trial]) -> bool:
    return any(each.not_out or each.safety in ("too_late", "unknown") for each in trials)


def headline(advice: Advice) -> str:
    if advice.proposals:
        by = "the margin gained on the smoke" if advice.measure == "margin" else "the time saved"
        first = "the people got out, then by " * any(each.rescues for each in advice.proposals)
        return f"{counted(len(advice.proposals), 'proposal')}, ranked by {first}{by}."
    if unsure := sum(each.reason == MAY_BE_CHANCE for each in advice.rejected):
        return f"Nothing is shown to help. The gain of {counted(unsure, 'change')} may be chance: more runs would tell."
    if not advice.rejected:
        return "Nothing helps: no change was found that could be made where the time is lost."
    return f"Nothing helps: of {counted(len(advice.rejected), 'change')} tried, none is worth making."


def target_answer(answer: TargetAnswer) -> str:
    target, proposal = f"{answer.target:g} s", answer.proposal
    if not proposal:
        return f"The plan as drawn meets {target}." if answer.is_met else f"No change that was found reaches {target}."
    change = f"{sentence_of(proposal.changes)}. {outcome(proposal.after)}"
    if answer.is_met:
        return f"The smallest change found that meets {target}: {change}"
    return f"No change that was found reaches {target} in every run. The nearest: {change}"


def occupancy_answer(answer: OccupancyAnswer, has_smoke: bool) -> str:
    limits = [f"within {answer.target:g} s"] if answer.target is not None else []
    limit = " and ".join(limits + ["before the smoke"] * has_smoke)
    if not answer.scenario:
        return f"No number of people is shown to get out {limit}: not even one in each crowd does."
    fixed = f" The {people(answer.fixed)} at given positions, with a role or locked stay as drawn." * bool(answer.fixed)
    full = " More do not fit where the crowds stand." * answer.is_full
    return (
        f"The most people who all get out {limit}: {answer.people:,}, where {answer.as_drawn:,} are drawn.{full}{fixed}"
    )


def answers(advice: Advice) -> list[str]:
    """To the reverse questions that were asked."""
    found = [target_answer(advice.target)] if advice.target else []
    return found + [occupancy_answer(each, bool(advice.scenario.model.smoke)) for each in [advice.occupancy] if each]


def answers_without_change(advice: Advice) -> list[str]:
    """Those of `answers` that offer nothing to apply, or that fall short."""
    target, most = advice.target, advice.occupancy
    found = (
        [target_answer(replace(target, proposal=None))] if target and not (target.is_met and target.proposal) else []
    )
    return found + ([occupancy_answer(most, bool(advice.scenario.model.smoke))] if most and not most.scenario else [])


def cautions(advice: Advice) -> list[str]:
    scenario, found = advice.scenario, []
    made = [*advice.proposals, *filter(None, [advice.target.proposal if advice.target else None])]
    kinds = {change.kind for each in made for change in each.changes}
    if scenario.model.smoke and advice.measure == "time":
        found.append("No room that people use becomes untenable, so the changes are ranked by time.")
    if advice.measure == "margin" and not (advice.proposals or advice.target):
        found.append("With smoke, only the least margin counts. To seek changes that save time, give a target time.")
    if (made or advice.occupancy) and any(floor.fires for floor in scenario.floors):
        found.append("This holds for the fire as drawn. Check it against fires in other rooms.")
    if scenario.model.smoke and not isinstance(scenario.model.smoke, Zones) and kinds - {"send", "detector"}:
        found.append("The smoke is given, and does not follow a change to the building. Compute it again for that.")
    if "add_exit" in kinds:
        found.append("A new exit is taken to open on safe ground. Mark where that is not so.")
    if "send" in kinds:
        found.append("People who are sent to an exit are all taken to go there.")
    if scenario.model.door_mode == "measured" and (advice.target or advice.occupancy):
        found.append("In door mode 'measured', doors pass more than in a real drill. Use 'design' for such answers.")
    return found + new_messages((), [text for each in advice.as_drawn for text in (*each.problems, *each.warnings)])


def summary(advice: Advice) -> str:
    """All but the cautions, as plain text."""
    lines = [f"As drawn: {outcome(advice.as_drawn)}", "", headline(advice)]
    for rank, each in enumerate(advice.proposals, 1):
        details = [gain_of(each), outcome(each.after), *(f"Warning: {text}" for text in each.warnings)]
        lines += ["", f"{rank}. {each.sentence}.", *(f"   {text}" for text in details)]
    invalid = [
        f"Not proposed: {each.change}. {each.reason}"
        for each in advice.rejected
        if each.saving is None or each.reason == MAY_BE_CHANCE
    ]
    for paragraph in (answers(advice), [*advice.refused, *invalid]):
        lines += ["", *paragraph] * bool(paragraph)
    return "\n".join(lines)
