"""What the page draws of a visit, as plain values."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.surroundings.written_events import is_a_nexus_trial
from gaitmark.containers import first_few, grouped
from gaitmark.events import CONTEXTS
from gaitmark.gait.curve_kinds import NO_SIDE, curves_among
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice
from gaitmark.report.record import record_id
from gaitmark.review.edit_log import TrialId
from gaitmark.review.history_views import history_view, records_view, signed_page
from gaitmark.review.open_visit import GUESSES, OpenVisit, short_name
from gaitmark.review.report_pages import draft_page
from gaitmark.review.signing import why_not_signable
from gaitmark.review.views import why_not_counted
from gaitmark.study.details import DETAILS
from gaitmark.visit.parameters import OF_THE_FOOT, shown_parameters
from gaitmark.visit.signature import NO_LEGAL_SIGNATURE
from gaitmark.workflows.batch.request import ListedTrial
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.signed_records import PAGE

_MAX_QUESTIONS: Final = 300
_MAX_MOMENTS: Final = 300
_MAX_PEOPLE: Final = 300
_MAX_CURVES: Final = 200


def _named(trial: ListedTrial) -> dict[str, Any]:
    return {"file": trial.file, "walker": trial.walker, "name": short_name(trial)}


def _in_brief(trials: Sequence[ListedTrial], everyone: int) -> str:
    names = [short_name(each) for each in trials]
    return "" if len(names) == everyone > 1 else first_few(names, 2)


def _remark(notice: Notice) -> str:
    text = notice.worded("report")
    return f"{text} This was checked by {notice.answered_by}." if notice.answered_by else text


def visit_view(visit: OpenVisit) -> dict[str, Any]:
    """The visit's screen, but for the consistency plot."""
    run, (person, name), review = visit.run, visit.key, visit.review
    facts = {field: getattr(visit.visit.details, field) for field in DETAILS}
    versions = [each.visit for each in reversed(visit.visit.around.versions)]
    others = [key for key in run.visits if key.person and key != visit.key]
    return {
        "member": _named((visit.own or visit.trials)[0]),
        "revision": run.log.revision(visit.ids),
        **run.log.history(visit.ids),
        "recordings": [records.digest(each.file, each.recording)[:8] for each in visit.own or visit.trials],
        "details": {"person": person, "visit": name}
        | {field: f"{round(v, 3):g}" if isinstance(v, float) else v or "" for field, v in facts.items()},
        "reference": visit.visit.reference_name,
        "conditions": _conditions(visit),
        "people": list(
            dict.fromkeys(
                key.person for key in sorted(others, key=lambda key: key.visit != name) if key.person != person
            )
        )[:_MAX_PEOPLE],
        "waiting": len(visit.questions),
        "questions": [
            {
                "id": each.id,
                "text": each.text,
                "where": _in_brief(each.trials, len(visit.trials)),
                "trial": _named(each.trials[0])
                if len(each.trials) == 1 and each.trials[0].status != "failed"
                else None,
                "moment": each.moment,
                "moments": [
                    {"trial": _named(trial), "moment": moment} for trial, moment in each.moments[:_MAX_MOMENTS]
                ],
                "answers": list(each.answers),
            }
            for each in visit.questions[:_MAX_QUESTIONS]
        ],
        "remarks": [
            {"text": _remark(notice), "where": _in_brief(trials, len(visit.trials))} for notice, trials in visit.remarks
        ],
        "signature": {
            "status": review.status,
            "statement": review.statement(),
            "changes": review.changes_in_brief,
            "differences": review.differences or [],
            "versions": records_view(versions),
            "basis": review.basis,
            "obstacle": why_not_signable(visit),
            "caution": NO_LEGAL_SIGNATURE,
        },
        "history": history_view(visit),
        "not_in_nexus": _not_in_nexus(visit),
        "record": _record_link(visit),
        "lines": [run.line(each) for each in visit.ids],
    }


def _not_in_nexus(visit: OpenVisit) -> list[str]:
    """The saved trials of Nexus that lack the reviewed events. Of a file that has changed since, that is not known."""
    if visit.run.request.write == "in-place":
        return []
    differing = (each for each in visit.own if visit.summaries[each.id].differs_from_recording and not each.set_aside)
    return [
        short_name(each)
        for each in differing
        if each.file not in visit.changed_files and is_a_nexus_trial(Path(visit.run.stored.input_of(each).path))
    ]


def _record_link(visit: OpenVisit) -> str:
    """A visit that is as it was signed shows what was then printed."""
    if visit.review.differences == []:
        latest = visit.run.records[visit.visit.around.versions[-1].visit.record]
        if PAGE in latest.head.sha256:
            return f"{signed_page(latest.id)}#{record_id(latest.head.brief.person, latest.head.brief.visit)}"
    return f"{draft_page(visit.key)}#{record_id(*visit.key)}"


def _conditions(visit: OpenVisit) -> list[dict[str, Any]]:
    """The conditions, and after them the trials in which nobody walks."""
    guessed = {trial.condition for q in visit.questions if q.notice.code in GUESSES for trial in q.trials}

    def counted(trial: ListedTrial) -> int:
        return sum(stride.counted for stride in visit.summaries[trial.id].strides)

    def walks(trial: ListedTrial) -> bool:
        strides = visit.summaries[trial.id].strides
        return trial.status == "ok" and not (strides and all("not_walking" in each.flags for each in strides))

    groups = grouped(visit.trials, lambda trial: trial.condition if walks(trial) else None)
    return [
        {
            "name": name,
            "guessed": name in guessed,
            "is_baseline": name == visit.visit.baseline,
            "strides": sum(map(counted, own)),
            "trials": [_named(t) | {"strides": counted(t), "set_aside": t.set_aside, "status": t.status} for t in own],
        }
        for name, own in sorted(groups.items(), key=lambda each: (each[0] is None, (each[0] or "").casefold()))
    ]


def consistency_view(visit: OpenVisit, condition: str | None, context: str | None) -> dict[str, Any]:
    """Every stride of a condition in one task, with its parameters and its curves. Without a choice, the main ones."""
    strides = [
        (trial, stride)
        for trial in visit.own
        if not trial.set_aside
        for stride in visit.summaries[trial.id].strides
        if stride.cadence_steps_min is not None and "not_walking" not in stride.flags
    ]
    if condition is None:
        by_condition = grouped(strides, lambda each: each[0].condition)
        straight = {name: sum(s.context == "straight" for _, s in own) for name, own in by_condition.items()}
        condition = max(straight, key=straight.__getitem__, default="")
    by_context = grouped((each for each in strides if each[0].condition == condition), lambda each: each[1].context)
    contexts = sorted(by_context, key=lambda each: (each != "straight", -len(by_context[each]), CONTEXTS.index(each)))
    chosen = next((each for each in contexts if each == context), contexts[0] if contexts else "straight")
    own, parameters = by_context.get(chosen, []), shown_parameters(chosen) | OF_THE_FOOT
    by_trial = grouped(own[:_MAX_CURVES], lambda each: each[0].id)
    curves = [each for trial_id, some in by_trial.items() for each in _curves_of(visit, trial_id, [s for _, s in some])]
    curves += [{}] * (len(own) - len(curves))
    drawn = {name for each in curves for name in each}
    return {
        "condition": condition,
        "context": chosen,
        "contexts": contexts,
        "parameters": [
            {"label": label, "unit": unit, "decimals": places} for label, unit, places in parameters.values()
        ],
        "curves": [
            {"name": each.name, "unit": each.unit, "ways": each.ways}
            | {"title": f"{each.title}, side unknown" if NO_SIDE in each.name else each.title}
            for each in curves_among(key for trial, _ in own for key in visit.summaries[trial.id].angles)
            if each.name in drawn
        ],
        "has_more_curves": bool(drawn) and len(own) > _MAX_CURVES,
        "strides": [
            _named(trial)
            | {"side": stride.side, "time_s": stride.start_s, "end_s": stride.end_s, "curves": lines}
            | {"why_not": why_not_counted(stride, visit.run.log.of(trial.id))}
            | {"values": [None if (v := getattr(stride, name)) is None else round(v, 4) for name in parameters]}
            for (trial, stride), lines in zip(own, curves)
        ],
    }


def _curves_of(visit: OpenVisit, trial_id: TrialId, strides: Sequence[Stride]) -> list[dict[str, list[float | None]]]:
    if not visit.summaries[trial_id].angles:
        return [{} for _ in strides]
    keys = visit.summaries[trial_id].angles.keys()
    return [
        {
            each.name: [
                round(each.drawn_sign * total, 2) if count else None
                for count, total, _ in zip(*sums[each.key(stride.side)])
            ]
            for each in curves_among(sums.keys() & keys)
        }
        for stride, sums in zip(strides, visit.run.curves(trial_id, strides))
    ]
