"""Stores what is made of each vintage: its adjustment, formulas, and survey codes."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from turnpoint.archive.data.prepared import (
    AS_PUBLISHED,
    Prepared,
    PreparedSeries,
    marked,
    retire_stage,
)
from turnpoint.config import Series
from turnpoint.core.frequency import Frequency
from turnpoint.core.triangle import NOTHING, Observed
from turnpoint.errors import TurnpointError, one_line
from turnpoint.pipeline.loader import Loader, adjusted, has_nothing_to_adjust
from turnpoint.pipeline.plan import Span
from turnpoint.pipeline.progress import tracked
from turnpoint.pipeline.run import Run
from turnpoint.pipeline.workers import Mapper, chunks
from turnpoint.prepare import formulas
from turnpoint.prepare.coding import code_balance
from turnpoint.replay.inputs import Input

VINTAGES_PER_TASK = 12


@dataclass(frozen=True)
class Adjustment:
    """Vintages of one series to adjust, by the digest under which each result is kept."""

    series_id: str
    series: Series
    vintages: Mapping[str, tuple[Observed, Frequency]]


def adjust_vintages(work: Adjustment) -> dict[str, Prepared]:
    return {key: adjusted(*vintage, work.series) for key, vintage in work.vintages.items()}


def adjust(
    run: Run, loader: Loader, spans: Mapping[str, Span], start: date | None, mapper: Mapper
) -> None:
    """A formula comes after its parts, since it is computed from their adjusted figures."""
    configured = run.config.series
    retire_stage(run.database, "adjusted", [n for n, s in configured.items() if not s.is_adjusted])
    retire_stage(run.database, "formula", [n for n, s in configured.items() if not s.formula])
    needed = _spans_needed(run, spans, start)
    for name in run.config.ingredients(configured):
        if name not in needed:
            continue
        series, span = configured[name], needed[name]
        with run.isolating(name):
            if series.computed_by:
                _keep_adjustments_of_parts(run, loader, name, span, mapper)
            if series.is_adjusted:
                _store_adjustments(run, loader, name, span, mapper)
            if series.formula:
                _store_formula(run, loader, name, span)


def _spans_needed(run: Run, spans: Mapping[str, Span], start: date | None) -> dict[str, Span]:
    """The days on which each series is read, whether by a monitor or by a formula."""
    config, needed = run.config, dict[str, Span]()

    def need(names: Iterable[str], span: Span) -> None:
        for name in config.ingredients(names):
            other = needed.get(name, span)
            needed[name] = Span(min(span.start, other.start), max(span.end, other.end))

    read = set()
    for monitor in config.monitors.values():
        dated = [monitor.rules.chronology.series] if monitor.rules.chronology.series else []
        read.update(config.ingredients([*monitor.series, *dated]))
        if monitor.name in spans:
            need(monitor.series, spans[monitor.name])
            # Scoring dates a reference series on today's vintage, whatever the run's last day.
            need(dated, Span(spans[monitor.name].start, run.today))

    # A series that no monitor reads is prepared for SQL, if the configuration asks for that.
    for name, series in config.series.items():
        is_asked_for = series.formula or (series.is_adjusted and series.seasonal != "auto")
        if name in read or not is_asked_for:
            continue
        stage = "formula" if series.formula else "adjusted"
        stored = PreparedSeries(run.database, name, stage).digests()
        resumed = min(stored, default=None) if run.command == "run" else None
        need([name], Span(start or resumed or date.min, run.until))
    return needed


def _store_adjustments(run: Run, loader: Loader, name: str, span: Span, mapper: Mapper) -> None:
    """Adjust and store each vintage that has not been. One with the same values is reused."""
    raw, keys = loader.to_adjust(name, *span)
    prepared = PreparedSeries(run.database, name, "adjusted")
    stored = _retire_all_but(prepared, keys, span)
    keys = _differing(keys, stored, raw)
    if not keys:
        return
    results = prepared.results()
    error = _add_missing(results, raw, keys, loader.series[name], mapper)
    done = {day: key for day, key in keys.items() if key in results}
    # What stood in for the method last time may have stood in again.
    changed = _differing({day: marked(key, results[key]) for day, key in done.items()}, stored, raw)
    prepared.put({day: done[day] for day in changed}, results, raw.true_from)
    if error:
        raise error


def _keep_adjustments_of_parts(
    run: Run, loader: Loader, formula: str, span: Span, mapper: Mapper
) -> None:
    """A formula's lag gives its parts other pseudo vintages than their own, to be adjusted too."""
    lagged = loader.for_parts_of(formula)
    if lagged is loader:
        return
    for name in run.config.ingredients([formula])[:-1]:
        if not lagged.series[name].is_adjusted:
            continue
        raw, keys = lagged.to_adjust(name, *span)
        prepared = PreparedSeries(run.database, name, "adjusted")
        results = prepared.results()
        kept = {marked(key, result) for key, result in results.items()}
        error = _add_missing(results, raw, keys, lagged.series[name], mapper)
        done = {day: key for day, key in keys.items() if key in results}
        new = {day: key for day, key in done.items() if marked(key, results[key]) not in kept}
        prepared.keep(new, results, raw.true_from)
        if error:
            raise error


def _add_missing(
    results: dict[str, Prepared],
    raw: Input,
    keys: Mapping[date, str],
    series: Series,
    mapper: Mapper,
) -> Exception | None:
    """Adjust the vintages that have no result, or only a stand-in. Gives the first failure."""
    to_do = {}
    for day, key in keys.items():
        if key in results and not results[key].is_stand_in:
            continue
        vintage = raw.triangle.on(day), raw.triangle.frequency_on(day)
        # The test costs less than sending the vintage to a worker.
        if has_nothing_to_adjust(*vintage, series):
            results[key] = AS_PUBLISHED
        else:
            to_do[key] = vintage
    if not to_do:
        return None
    batches = chunks(list(to_do), VINTAGES_PER_TASK)
    work = (Adjustment(raw.name, series, {key: to_do[key] for key in own}) for own in batches)
    errors = []
    outcomes = mapper(adjust_vintages, work)
    for _, outcome in zip(tracked(f"Adjusting {raw.name}", batches), outcomes, strict=True):
        if isinstance(outcome, Exception):
            errors.append(outcome)
        else:
            results |= outcome
    return errors[0] if errors else None


def _store_formula(run: Run, loader: Loader, name: str, span: Span) -> None:
    """A vintage that is adjusted as well is kept once, as the monitors see it."""
    series = loader.unadjusted(name, *span).between(*span)
    adjusted_days = loader.adjustments(name, *span)[1] if loader.series[name].is_adjusted else {}
    keys = {
        day: f"{digest} {formulas.VERSION} {series.notes.get(day)}"
        for day, digest in zip(series.triangle.days, series.triangle.digests, strict=True)
        if day not in adjusted_days
    }
    prepared = PreparedSeries(run.database, name, "formula")
    keys = _differing(keys, _retire_all_but(prepared, keys, span), series)
    results = {
        key: Prepared(series.triangle.on(day), "formula", series.notes.get(day))
        for day, key in keys.items()
    }
    prepared.put(keys, results, series.true_from)


def store_codes(run: Run, series: Input, start: date) -> None:
    """Keep the survey codes that a detector derives from `series` on each day from `start`."""
    span = Span(start, run.until)
    vintages = series.triangle.between(*span)
    prepared = PreparedSeries(run.database, series.name, "coded")
    keys = dict(zip(vintages.days, vintages.digests, strict=True))
    keys = _differing(keys, _retire_all_but(prepared, keys, span), series)
    results = {key: _coded(vintages.on(day)) for day, key in keys.items()}
    prepared.put(keys, results, series.true_from)


def _coded(vintage: Observed) -> Prepared:
    try:
        codes = code_balance(*vintage)
    except TurnpointError as error:
        return Prepared(NOTHING, None, one_line(error))
    known = ~np.isnan(codes)
    return Prepared(Observed(vintage.months[known], codes[known]), "coded", None)


def _retire_all_but(
    prepared: PreparedSeries, days: Collection[date], span: Span
) -> dict[date, tuple[str, bool]]:
    """Retire the results in `span` whose vintages are no longer in force. Gives what was stored."""
    stored = prepared.digests()
    first = min([span.start, *days])
    prepared.retire([day for day in stored if first <= day <= span.end and day not in days])
    return stored


def _differing(
    keys: Mapping[date, str], stored: Mapping[date, tuple[str, bool]], series: Input
) -> dict[date, str]:
    return {
        day: key for day, key in keys.items() if stored.get(day) != (key, day < series.true_from)
    }
