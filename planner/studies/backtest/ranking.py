"""Rank the wind models of a backtest, and say what the ranking shows."""

from collections.abc import Callable, Iterable, Sequence
from math import inf
from statistics import fmean, median
from typing import Any

from planner.formatting import Formats, chance, percent, typed
from planner.results.backtest import ModelRanking, Trial
from planner.sizing.confidence import USUAL_CONFIDENCE

_MEASURES = ("storage_kwh", "npc")
_CLEAR = 0.05  # a bias that is worth a word


def rank(trials: Sequence[Trial]) -> tuple[ModelRanking, ...]:
    """Return the wind models, least error first."""
    by_model: dict[str, list[Trial]] = {}
    for trial in trials:
        by_model.setdefault(trial.wind_model, []).append(trial)
    ordered = sorted(by_model.values(), key=_sort_key)
    return tuple(_model_ranking(place, own) for place, own in enumerate(ordered, start=1))


def _sort_key(trials: list[Trial]) -> tuple[float, float]:
    """Return the sum of the median errors in storage and NPC, then the share of trials that fell short.

    Storage alone would flatter a model that gets it right by buying too many turbines. A year without a
    design counts as the largest error, so that a model gains nothing by refusing hard years.
    """
    failed = [inf for trial in trials if trial.sized is None]
    total = sum(
        median([*map(abs, errors), *failed]) for name in _MEASURES if (errors := _errors(trials, name))
    )
    short = fmean(not (trial.replay and trial.replay.meets_requirements) for trial in trials)
    return (inf if len(failed) == len(trials) else total), short


def _errors(trials: list[Trial], name: str) -> list[float]:
    return [error for trial in trials if (error := trial.error(name)) is not None]


def _model_ranking(place: int, trials: list[Trial]) -> ModelRanking:
    replays = [trial.replay for trial in trials if trial.replay]
    storage, npc = (_errors(trials, name) for name in _MEASURES)
    return ModelRanking(
        rank=place,
        wind_model=trials[0].wind_model,
        designs=len(replays),
        storage_error=_over(median, map(abs, storage)),
        storage_bias=_over(median, storage),
        npc_error=_over(median, map(abs, npc)),
        npc_bias=_over(median, npc),
        unserved_fraction=_over(fmean, (replay.unserved_fraction for replay in replays)),
        worst_unserved_fraction=_over(max, (replay.unserved_fraction for replay in replays)),
        target_missed=_over(fmean, (not replay.meets_requirements for replay in replays)),
        years_missed=_over(fmean, (replay.years_missed / replay.years for replay in replays if replay.years)),
        storage_coverage=_over(fmean, (trial.covered("storage_kwh") for trial in trials)),
        npc_coverage=_over(fmean, (trial.covered("npc") for trial in trials)),
        confidence_held=_over(
            fmean, (t.confident_replay.meets_requirements for t in trials if t.confident_replay)
        ),
        confidence_npc_margin=_over(median, (trial.confidence_margin for trial in trials)),
    )


def _over(statistic: Callable[[Any], float], values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistic(known) if known else None


def explain_ranking(
    ranking: Sequence[ModelRanking],
    *,
    years: int,
    reference: str | None,
    formats: Formats,
    confidence: float = USUAL_CONFIDENCE,
) -> tuple[str, ...]:
    """Return a few sentences on what was done and what came of it."""
    record = "the site" if reference is None else f'the reference "{reference}", standing in for the site'
    sentences = [
        f"Each wind model was fitted on one of {years} whole years of {record}, and its design was "
        f"replayed on the other {years - 1}, for each year in turn."
    ]
    best, worst = ranking[0], ranking[-1]
    if not best.designs:
        return (*sentences, "No wind model gave a design.")
    sentences.append(_verdict(best, "does best" if worst is not best else "was tried alone", formats))
    if worst is not best and worst.designs:
        sentences.append(_verdict(worst, "does worst", formats))
    for ranked in ranking:
        held = {"storage": ranked.storage_coverage, "NPC": ranked.npc_coverage}
        shares = [f"the true {name} in {chance(share)}" for name, share in held.items() if share is not None]
        if shares:
            sentences.append(
                f'The 80 % intervals of "{ranked.wind_model}" held {" and ".join(shares)} of the trials.'
            )
        if ranked.confidence_held is not None:
            margin = ranked.confidence_npc_margin
            cost = (
                ""
                if margin is None
                else f", at a median NPC {percent(margin, decimals=1, signed=True)} from the best design's"
            )
            sentences.append(
                f"Sized to a confidence of {typed(confidence, per_cent=True)}, the designs of "
                f'"{ranked.wind_model}" met the requirements in {chance(ranked.confidence_held)} of the '
                f"trials{cost}."
            )
    sentences.append(
        "A design that is sized just to its target violates it in about half of the trials even if the "
        "model is right, so look at by how much."
    )
    return tuple(sentences)


def _verdict(ranked: ModelRanking, how: str, formats: Formats) -> str:
    parts = [
        f"{name} is typically {percent(error, decimals=1)} off{_bias_text(bias)}"
        for name, error, bias in (
            ("storage", ranked.storage_error, ranked.storage_bias),
            ("NPC", ranked.npc_error, ranked.npc_bias),
        )
        if error is not None and bias is not None
    ]
    parts.append(f"its designs leave {formats.unserved(ranked.unserved_fraction)} of the load unserved")
    return f'"{ranked.wind_model}" {how}: {"; ".join(parts)}.'


def _bias_text(bias: float) -> str:
    return "" if abs(bias) < _CLEAR else f", mostly too {'high' if bias > 0 else 'low'}"
