"""What hours, a government, types, a formula and a calibration cost, against a plain `refine`."""

import simpol
from benchmarks.timing import heading, ms, row, seconds
from simpol.config.dotted import with_values
from tests.reference import ECONOMIES, SEVEN_STATES


def against(work: str, plain: dict, costly: object) -> None:
    base, time = seconds(lambda: simpol.refine(**plain), costly, rounds=9)
    row(work, f"{ms(time)} against {ms(base)}", time / base)


def main() -> None:
    heading("The general economy and calibration: how many times slower")
    full = ECONOMIES["government"]["scenario"]
    plain = full | {"labour": None, "government": None}
    against("Hours and a government; neither", plain, lambda: simpol.refine(**full))
    for k in (2, 5, 10):
        types = {f"t{j}": {"share": 1 / k, "economy": {"rho": 0.04 + 0.005 * j}} for j in range(k)}
        against(f"{k} types; one", plain, lambda one=types: simpol.refine(**plain, types=one))

    built_in = plain | {"government": {"capital_tax": 0.25, "balance": "transfer"}}
    own = plain | {
        "government": {"balance": "transfer"},
        "household": {"taxes": {"on_interest": "0.25*r*max(a, 0)"}},
    }
    against("A tax as a formula; built in", built_in, lambda: simpol.refine(**own))

    firm = with_values(SEVEN_STATES["scenario"], {"economy.rho": None})
    one = {"parameters": {"economy.rho": [0.01, 0.1]}, "targets": {"capital_output": 3}}
    three = {
        "parameters": one["parameters"]
        | {"labour.disutility": [0.1, 50], "income.log_sd": [0.1, 1]},
        "targets": one["targets"] | {"mean_hours": 1, "gini": 0.55},
    }
    for title, sections in (
        ("one parameter", firm | {"calibrate": one}),
        ("three parameters", firm | {"calibrate": three, "labour": {"frisch": 0.5}}),
    ):
        values = simpol.calibrate(**sections)["value"].to_series().to_dict()
        found = with_values(sections | {"calibrate": None}, values)
        work = f"`calibrate`, {title}; `refine` at the values found"
        against(work, found, lambda keys=sections: simpol.calibrate(**keys))
