"""A result as text for the terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from waveatlas.reliability.assess_reliability import Reliability
from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.methods.error_study import ErrorStudy, PowerLaw
from waveatlas.reliability.methods.sweep import Sweep
from waveatlas.reliability.waves.exposure import Exposure
from waveatlas.report import text
from waveatlas.sampling.calendars import MONTH_NAMES

METHODS = {
    "form": "FORM",
    "monte_carlo": "Monte Carlo",
    "normality_polynomial": "Normality polynomial",
    "regression": "Regression",
    "cornell": "Cornell",
    "mean_value": "Mean value",
}
LABELS = METHODS | {"year": "One year", "design_life": "Design life"}
_WORST_TYPES = 5


def summarise(result: Reliability) -> str:
    blocks = [result.name or "Reliability"]
    heading = "Method"
    if result.wave_climate:
        blocks += _exposure(result.wave_climate, result.confidence)
        heading = "Year's highest sea state"
    estimates = {label: getattr(result, method) for method, label in METHODS.items()}
    blocks += [_estimates(heading, estimates, result.confidence), _design_points(result)]
    blocks += _sweep(result.sweep) if result.sweep else []
    blocks += _error_study(result.error_study) if result.error_study else []
    return "\n\n".join(filter(None, blocks))


def _table(rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(text.columns(rows))


def _number(value: float | None, spec: str) -> str:
    return "-" if value is None else format(value, spec)


def _beta(estimate: Estimate) -> str:
    return estimate.status.replace("_", " ") if estimate.beta is None else f"{estimate.beta:.4f}"


def _estimates(heading: str, estimates: Mapping[str, Estimate], confidence: float) -> str:
    rows = [(heading, "Beta", "Probability", f"{text.percent(confidence)} interval")]
    notes: dict[str, list[str]] = {}
    for label, estimate in estimates.items():
        interval = " to ".join(f"{end:.2e}" for end in estimate.failure_probability_interval or ())
        rows.append(
            (label, _beta(estimate), _number(estimate.failure_probability, ".2e"), interval)
        )
        if estimate.message:
            notes.setdefault(estimate.message, []).append(label)
    lines = [f"  {', '.join(labels)}: {message}" for message, labels in notes.items()]
    return "\n".join([_table(rows), *lines])


def _design_points(result: Reliability) -> str:
    columns: list[list[str]] = []
    for label, estimate in (("FORM", result.form), ("Regression", result.regression)):
        if estimate.design_point and estimate.sensitivity:
            columns = columns or [["Design point", *estimate.design_point]]
            columns.append([label, *(f"{x:.5g}" for x in estimate.design_point.values())])
            columns.append(["Sensitivity", *(f"{x:+.4f}" for x in estimate.sensitivity.values())])
    return _table(zip(*columns, strict=True))


def _exposure(exposure: Exposure, confidence: float) -> Iterator[str]:
    source = exposure.source
    lines = [f"Wave climate: {source['name']}"]
    lines += [source[key] for key in ("synthetic", "credit") if key in source]
    lines.append(
        f"Renewed each {exposure.block}: {', '.join(['the sea state', *exposure.renewed])}"
    )
    yield "\n".join(lines)

    periods = dict(zip(MONTH_NAMES, exposure.by_month, strict=False))
    periods["One year"] = exposure.year
    if exposure.by_service_year[1:]:
        periods[f"{len(exposure.by_service_year)} years"] = exposure.by_service_year[-1]
    yield _estimates("Failure within", periods, confidence)

    if exposure.by_weather_type:
        ranked = sorted(exposure.by_weather_type, key=lambda e: -(e.failure_probability or 0))
        worst = {f"A month of type {e.details['weather_type']}": e for e in ranked[:_WORST_TYPES]}
        yield _estimates("Worst weather types", worst, confidence)


def _sweep(sweep: Sweep) -> Iterator[str]:
    columns = [[sweep.parameter, *(f"{value:.5g}" for value in sweep.values)]]
    for method, estimates in sweep.estimates.items():
        columns.append([f"Beta, {LABELS[method]}", *map(_beta, estimates)])
    yield _table(zip(*columns, strict=True))

    lines = []
    for method, required in sweep.required.items():
        answer = [] if required.value is None else [f"{sweep.parameter} = {required.value:.4g}"]
        if required.interval:
            ends = (
                "beyond the sweep" if end is None else f"{end:.4g}" for end in required.interval
            )
            answer[0] += f" ({' to '.join(ends)})"
        answer += [required.message] if required.message else []
        lines.append(f"{LABELS[method]}, for beta {sweep.target_beta:.4g}: {'; '.join(answer)}")
    yield "\n".join(lines)


def power_law_text(law: PowerLaw | None) -> str:
    if law is None:
        return "too few sizes to fit"
    floor = f" + {law.floor:g}" if law.floor else ""
    return f"{law.coefficient:.4g} n^{law.exponent:.3f}{floor}"


def _error_study(study: ErrorStudy) -> Iterator[str]:
    if study.errors:
        rows = [(f"Error in beta {study.reference_beta:.4f}, %", "n", "Answered", "Mean", "Std")]
        for row in sorted(study.errors, key=lambda row: row.method):
            figures = _number(row.mean, ".2f"), _number(row.std, ".2f")
            answered = f"{row.answered}/{study.runs}"
            rows.append((LABELS[row.method], f"{row.samples:,}", answered, *figures))
        yield _table(rows)
    lines = [
        f"{LABELS[method]}, {statistic} of the error: {power_law_text(law)}"
        for method, laws in study.power_laws.items()
        for statistic, law in laws.items()
    ]
    yield "\n".join([*lines, f"Error study: {study.message}"] if study.message else lines)
