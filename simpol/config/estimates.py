"""The ``estimates`` section. Whether one suits its scenario is for studies/estimation to say."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from simpol.config.calibrate import Bounds, Parameters, placeholder_for
from simpol.config.dynamics import Period, Persistence, Shock, Size, by_key
from simpol.config.fields import (
    Flag,
    Section,
    Text,
    as_key,
    dotted,
    nearest,
    normal_form,
    number,
    refuse,
    shown,
    validated,
)
from simpol.config.own import FormulaText, entries_by_name, name_as_read
from simpol.config.priors import Prior
from simpol.config.study_keys import SHOCKS
from simpol.formulas.parsing import in_standard_form

MAX_SERIES = 12
MAX_ESTIMATED = 40
USUAL_TOLERANCE = 0.25
NOISE = "noise."  # before a series' name, for the size of its error of measurement
LOG_LIKELIHOOD, LOG_POSTERIOR, PERIODS = "log_likelihood", "log_posterior", "periods"  # in a table
MODEL, DATA = "model", "data"  # as `difference`, for that side alone

Range = tuple[float, float]


def _held_or_estimated(kind: Any) -> PlainValidator:
    """A number of this kind, which is held; or two, between which it is estimated."""

    def parse(given: Any) -> float | Range:
        is_a_pair = isinstance(given, list | tuple) or getattr(given, "ndim", 0) > 0
        try:
            if not is_a_pair:
                return TypeAdapter(kind).validate_python(given)
            low, high = map(
                TypeAdapter(kind).validate_python, TypeAdapter(Bounds).validate_python(given)
            )
        except ValidationError as error:
            raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None
        return low, high

    return PlainValidator(parse)


class ShockToEstimate(Section):
    """A shock as in a cycle, but with bounds in place of either number."""

    persistence: Annotated[Any, _held_or_estimated(Persistence)]
    sd: Annotated[Any, _held_or_estimated(Size)]


def _sides(given: Any) -> Any:
    if normal_form(given) in (MODEL, DATA):
        return normal_form(given)
    try:
        return TypeAdapter(Flag).validate_python(given)
    except ValidationError:
        raise ValueError(f"{shown(given)} is not true, false, model or data") from None


class Series(Section):
    """One observed series: the formula that it measures, and where it is in the data."""

    model: FormulaText
    data: Text | None = None  # a column or a formula in the columns; by default, the series' name
    difference: Annotated[Any, PlainValidator(_sides)] = False
    checked: Flag = True  # for its units, and for a trend

    def is_differenced(self, side: str) -> bool:
        """Whether the change from period to period is taken in the MODEL, or in the DATA."""
        return self.difference in (True, side)


def _by_series(example: str) -> BeforeValidator:
    def parse(given: Any) -> dict[str, Any]:
        entries = entries_by_name(given, f"it as {example}", MAX_SERIES, "series")
        return dict(sorted(entries.items()))  # the order in the file changes no result

    return BeforeValidator(parse)


def _as_a_series(given: Any) -> Any:
    return given if isinstance(given, Mapping | Series) else {"model": given}


def _by_estimated_name(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        example = "{parameters.kappa: {kind: gamma, mean: 0.1, sd: 0.05}}"
        raise ValueError(f"{shown(given)} is not a section; write it as {example}")
    entries = dotted(given, ("kind", "mean"))
    return {name_as_estimated(name): one for name, one in entries if one is not None}


def name_as_estimated(written: str) -> str:
    """The name of an estimated value as results have it, such as ``parameters.eps.sd``."""
    if written.lower().startswith(NOISE):
        return NOISE + name_as_read(written[len(NOISE) :])
    return as_key(written).removeprefix(SHOCKS)


NoiseSize = Annotated[float, number(0, 1e18)]


class Estimate(Section):
    """The values of some shocks and keys under which some time series are likeliest."""

    scenario: Text
    title: Text | None = None
    data: Any  # a file; or in Python, a table
    period: Period
    observe: Annotated[
        dict[Text, Annotated[Series, BeforeValidator(_as_a_series)]], _by_series("{inflation: pi}")
    ]
    noise: Annotated[
        dict[str, Annotated[Any, _held_or_estimated(NoiseSize)]], _by_series("{inflation: 0.001}")
    ] = Field(default_factory=dict)
    shocks: Annotated[
        dict[str, ShockToEstimate],
        by_key(ShockToEstimate, "{market.tfp: {persistence: [0.02, 0.98], sd: [0.001, 0.1]}}"),
    ]
    parameters: Annotated[Parameters | None, BeforeValidator(lambda given: given or None)] = None
    priors: Annotated[dict[str, Prior], BeforeValidator(_by_estimated_name)] = Field(
        default_factory=dict
    )
    # The numerical error to aim for on each estimate, in its standard errors.
    tolerance: Annotated[float, number(0.02, 10, hint="it is in standard errors")] | None = None

    @model_validator(mode="after")
    def _has_a_likelihood(self) -> Self:
        refuse(self._problems())
        return self

    def _problems(self) -> Iterator[str]:
        if not self.observe:
            yield ".observe: is empty; write each as column: formula, as in {inflation: pi}"
        if not self.shocks:
            yield ".shocks: is empty; write {market.tfp: {persistence: 0.8, sd: [0.001, 0.1]}}"
        for name in (name for name in self.noise if name not in self.observe):
            yield f".noise.{name}: is not a series under observe; {nearest(name, self.observe)}"
        noises = sum(bool(size) for size in self.noise.values())
        if self.shocks and len(self.observe) > len(self.shocks) + noises:
            yield (
                f".observe: has more series ({len(self.observe)}) than there are shocks "
                f"({len(self.shocks)}) and noises ({noises}), so the model would tie them together "
                "exactly, and no data would be possible; add a shock or a noise, or drop a series"
            )
        bounds = self.bounds
        if len(bounds) > MAX_ESTIMATED:
            yield f"has {len(bounds)} values to estimate, above the limit of {MAX_ESTIMATED}"
        for name, prior in self.priors.items():
            if name not in bounds:
                yield f".priors.{name}: is not estimated; those that are: {', '.join(bounds)}"
            elif why := prior.why_not_between(*bounds[name]):
                yield f".priors.{name}: {why}"

    @property
    def target(self) -> float:
        """The ``tolerance``, or its default."""
        return self.tolerance or USUAL_TOLERANCE

    @property
    def numbers(self) -> dict[str, float | Range]:
        """All that the likelihood depends on, by name: each with its bounds, or its value."""
        return {
            **{f"{key}.{k}": x for key, shock in self.shocks.items() for k, x in shock},
            **(self.parameters or {}),
            **{NOISE + name: size for name, size in self.noise.items()},
        }

    @property
    def bounds(self) -> dict[str, Range]:
        """The lower and the upper bound of each value that is estimated, by its name."""
        return {name: one for name, one in self.numbers.items() if isinstance(one, tuple)}

    @property
    def stand_ins(self) -> dict[str, float]:
        """A value for each of the numbers, until it is found."""
        numbers = self.numbers.items()
        return {k: placeholder_for(x) if isinstance(x, tuple) else x for k, x in numbers}

    def shocks_at(self, values: Mapping[str, float]) -> dict[str, Shock]:
        """The shocks of a cycle, where the estimated numbers have these values."""
        numbers = self.stand_ins | dict(values)
        return {
            key: Shock(persistence=numbers[f"{key}.persistence"], sd=numbers[f"{key}.sd"])
            for key in self.shocks
        }

    def rates_of(self, key: str) -> Range:
        """The slowest and the fastest rate at which a shock may fade, per year."""
        given = self.shocks[key].persistence
        low, high = given if isinstance(given, tuple) else (given, given)
        return -math.log(high), -math.log(low)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """Return the estimate that has these ``settings``, with no real scenario and no data."""
        return validated(cls, {"scenario": "base", "data": "", **settings})

    def settings(self) -> dict[str, Any]:
        """All that its numbers depend on, as plain data, but for its scenario and its data."""
        data = self.model_dump(
            mode="json", exclude_none=True, exclude={"scenario", "title", "data"}
        )
        for series in data["observe"].values():
            series["model"] = in_standard_form(series["model"])
        return data
