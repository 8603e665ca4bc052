"""Income as people have it."""

import numpy as np
import pytest

import simpol
from simpol.config.chains import generator, stationary_shares
from simpol.config.fields import validated

P = [[0.9, 0.075, 0.025], [0.05, 0.9, 0.05], [0.125, 0.075, 0.8]]
LEVELS = [0.25, 1.5, 2.75]
ECONOMY = {"r": 0.03, "rho": 0.05, "gamma": 2}


def chain(**keys):
    income = simpol.Income(**keys)
    stored = validated(simpol.Income, income.model_dump(mode="json", exclude_none=True))
    assert stored.chain() == income.chain()  # a later stage reads it from its settings
    return tuple(map(np.array, income.chain()))


def test_files_in_python_start_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("p.txt", P, delimiter="\t", newline="\r", encoding="utf-16")
    np.savetxt("z.txt", np.log(LEVELS))
    read = chain(log_levels="z.txt", probabilities=tmp_path / "p.txt", period=1)
    typed = chain(levels=np.array(LEVELS)[:, None], probabilities=100 * np.array(P), period=1)
    assert np.vstack(read) == pytest.approx(np.vstack(typed))


def test_rounded_rows_read_as_meant():
    rates = [[-0.3333, 0.3333, 0], [0.1667, -0.3333, 0.1667], [0, 0.3333, -0.3333]]
    assert chain(levels=LEVELS, rates=rates, period=0.5)[1][1].tolist() == [0.3334, 0, 0.3334]
    for third in (33, 0.33, "0.333", "33.3%"):  # with no persistence, the speed is 2
        _, jumps = chain(levels=LEVELS, probabilities=[[third] * 3] * 3, period=1)
        assert jumps == pytest.approx(2 / 3 * (1 - np.eye(3)))


def test_the_conversion_keeps_the_shares_and_the_variance_of_long_sums():
    levels, jumps = chain(levels=LEVELS, probabilities=P, period=0.25, normalise=True)
    shares = np.linalg.matrix_power(P, 5000)[0]
    assert stationary_shares(jumps) == pytest.approx(shares)
    assert shares @ levels == pytest.approx(1)
    deviation = levels - 1
    lags = [shares @ (deviation * (np.linalg.matrix_power(P, k) @ deviation)) for k in range(400)]
    integral = shares @ (deviation * (np.linalg.pinv(-generator(jumps)) @ deviation))
    assert 2 * integral == pytest.approx(0.25 * (2 * sum(lags) - lags[0]))


@pytest.mark.parametrize("states", [2, 7, 200])
@pytest.mark.parametrize("period", [None, 0.25])
def test_rouwenhorsts_chain_has_the_moments_asked_for(states, period):
    keys = {"persistence": 0.9, "log_sd": 1.5, "states": states, "period": period}
    levels, jumps = chain(**keys)
    shares = stationary_shares(jumps)
    logs = np.log(levels) - shares @ np.log(levels)
    assert (shares @ levels, shares @ logs**2) == pytest.approx((1, 1.5**2))
    if period:
        assert simpol.Income(**keys).in_discrete_time() @ logs == pytest.approx(0.9 * logs)


def test_components_multiply_and_results_carry_the_chain():
    slow = {"persistence": 0.97, "log_sd": 0.6, "states": 3}
    fast = {"persistence": 0, "log_sd": 0.2, "states": 2, "period": 1}
    (first, first_jumps), (second, second_jumps) = chain(**slow), chain(**fast)
    found = simpol.solve(economy=ECONOMY, income={"components": [slow, fast]})
    assert found.income_level.values == pytest.approx(np.outer(first, second).ravel())
    assert found.income_rates.values[0, 1:4].tolist() == [second_jumps[0, 1], first_jumps[0, 1], 0]
    assert found.mass.sum("wealth").values == pytest.approx(np.repeat([1, 2, 1], 2) / 8)
    assert chain(components=[slow], normalise=False)[0][1] == 1
    again = {"levels": found.income_level.values, "rates": found.income_rates.values}
    assert simpol.solve(economy=ECONOMY, income=again).gini == found.gini


TWO, AR1 = {"levels": [1, 2]}, {"persistence": 0.9, "log_sd": 0.4, "states": 7}
YEARLY = TWO | {"period": 1}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (TWO | {"rates": [[96, 4], [3, 97]]}, "in percent; give them under probabilities"),
        (TWO | {"rates": [[0.9, 0.2], [0.1, 0.8]]}, "under probabilities, with period"),
        (YEARLY | {"probabilities": [[-1, 1], [2, -2]]}, "give them under rates"),
        ({"levels": [-0.5, 0.5], "rates": [[-1, 1], [1, -1]]}, "under log_levels"),
        ({"log_levels": [1, 1061], "rates": [[-1, 1], [1, -1]]}, "go under levels"),
        (TWO | {"rates": [[-1, 2], [1, -2]]}, "transposed"),
        (YEARLY | {"probabilities": [[0.9, 0.2], [0.1, 0.8]]}, "transposed"),
        (YEARLY | {"probabilities": [[0.98, 0.015], [0.02, 0.985]]}, "transposed"),
        (
            {"levels": LEVELS, "rates": [[-0.11, 0.1, 0], [0.11, -0.2, 0.1], [0, 0.1, -0.1]]},
            "transposed",
        ),
        (YEARLY | {"probabilities": [[0.9, 0.2], [0.2, 0.8]]}, r"\[0\]: sums to 1.1"),
        (YEARLY | {"probabilities": [["0.900", "0.095"], [0.2, 0.8]]}, "sums to 0.995"),
        (YEARLY | {"probabilities": [[0.01, 0.99], [0.99, 0.01]]}, "nearly alternates"),
        (YEARLY | {"probabilities": [[0, 1], [1, 0]]}, "nearly alternates"),
        (YEARLY | {"probabilities": [[1, 0], [0.5, 0.5]]}, "reducible"),
        (YEARLY | {"probabilities": P}, "needs 2 rows"),
        (YEARLY | {"probabilities": "absent.csv"}, "'absent.csv': there is no such file"),
        (TWO | {"probabilities": [[0.9, 0.1], [0.2, 0.8]]}, "period: is missing"),
        (AR1 | {"persistence": 0}, "give period"),
        (AR1 | {"method": "tauchen"}, "period: is missing"),
        (AR1 | {"width": 3}, "add method: tauchen"),
        (AR1 | {"method": "tauchen", "period": 1, "persistence": 0.999}, "never moves"),
        ({"components": [AR1] * 3}, "343 states"),
        ({"components": [AR1], "period": 1}, "give it in each"),
        ({"components": [AR1 | {"state": 3}]}, r"components\[0\].state: .* 'states'"),
    ],
)
def test_a_mistake_gets_one_message_with_the_right_key(keys, words):
    with pytest.raises(simpol.ConfigError, match=words) as error:
        simpol.Income(**keys)
    assert len(str(error.value).splitlines()) == 1


def test_a_discount_factor_in_place_of_the_rate_draws_a_warning():
    with pytest.warns(UserWarning, match="discount factor β .* 0.0416667 for a yearly"):
        simpol.solve(economy=ECONOMY | {"rho": 0.96})
