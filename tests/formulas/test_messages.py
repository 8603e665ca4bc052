"""A faulty formula gets a message with the formula, the place and a remedy."""

import pytest

import simpol
from tests.reference_terms import AT_GIVEN_PRICES

PLAIN = AT_GIVEN_PRICES | {"parameters": {"rate": 0.01}}


def message_of(sections):
    with pytest.raises((simpol.ConfigError, simpol.NotConverged)) as caught:
        simpol.solve(**PLAIN | sections)
    return str(caught.value)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("rat*a", "did you mean 'rate'?"),
        ("Rate*a", "did you mean 'rate'?"),
        ("rate*w", "did you mean 'y'?"),
        ("a/(rate - 0.01)", "divides by zero"),
        ("rate/(a - 3.3)", "a = 3.3"),
        ("rate*log(a)", "a = 0, since log(a) takes the log of 0"),
        ("rate*sqrt(2 - a)", "takes the sqrt of -"),
        ("(-1)^0.5", "has no value, since"),
        ("rate*c", "consumption_tax"),
        ("rate*h", "progressivity"),
        ("rate*gini", "cannot depend on"),
        ("rate*(state == 5)", "run from 0 to 4"),
        ("10", "leaves the poorest"),
    ],
)
def test_a_faulty_term(formula, words):
    message = message_of({"household": {"taxes": {"levy": formula}}})
    assert "household.taxes.levy" in message
    assert repr(formula) in message
    assert words in message


def test_a_reform_that_misspells_a_parameter_is_warned_of():
    taxed = PLAIN | {"household": {"taxes": {"levy": "wealth_rate*a"}}}
    with pytest.warns(UserWarning, match="wealth_rte has no effect.*'wealth_rate'"):
        simpol.solve(**taxed | {"parameters": {"wealth_rate": 0.01, "wealth_rte": 0.02}})
    unlike = simpol.solve(**taxed | {"parameters": {"wealth_rate": 0.01, "for_later": 0.02}})
    assert not unlike.attrs["warnings"]


def economy(**keys):
    return {"economy": PLAIN["economy"] | keys}


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"parameters": {"p": "q", "q": "2*p"}}, "parameters.p is 'q', and parameters.q is '2*p'"),
        (economy(y="-rho"), "economy.y: the formula '-rho' is out of range"),
        (economy(beta=0.96), "give the discount rate rho"),
        ({"government": {"benefits": "0.4"}}, "write a list"),
        (economy(y="a"), "only a term under household may"),
        (economy(gamma="2 + 0.01*mean_wealth"), "cannot move"),
        ({"parameters": {"rho": 1}}, "is the name of the key economy.rho"),
        ({"parameters": {"gini": 1}}, "is the name of a statistic"),
        ({"outcomes": {"rate": 2}}, "stands under parameters too"),
        ({"outcomes": {"wealth": 2}}, "the results use"),
        ({"outcomes": {"share": "mean_wealth/output"}}, "which this economy does not have"),
        ({"parameters": {"a": 1}, "household": {"gains": {"g": "a/9"}}}, "household's own wealth"),
        ({"government": {"balance": "parameters.rate"}}, "no key or term names rate"),
        (economy(growth=0.02) | {"labour": {"kind": "ghh", "frisch": 1}}, "hours would drift"),
        (economy(growth=0.02) | {"labour": {"frisch": 1}}, "hours would drift"),
        ({"household": {"utility": {"joy": "0.05*a"}}}, "household.utility.joy, '0.05*a'"),
        ({"household": {"gains": {"boon": "1e-4*a^2"}}}, "household.gains.boon"),
        ({"income": {"levels": [1, 2], "rates": [[0, 0], [0, 0]]}}, "types"),
    ],
)
def test_a_faulty_scenario(sections, words):
    assert words in message_of(sections)


def test_a_comma_inside_braces_is_recognised(tmp_path):
    (tmp_path / "config.yaml").write_text(
        "scenarios:\n  s:\n    economy: {r: 0.03, rho: 0.05, gamma: 2}\n"
        "    household: {taxes: {levy: 0.01*max(a - 2, 0)}}\n"
    )
    with pytest.raises(simpol.ConfigError, match=r'quotes, as in levy: "0.01\*max\(a - 2, 0\)"'):
        simpol.load_scenario(tmp_path / "config.yaml", "s")


def test_an_outcome_with_no_value_is_undefined_and_the_rest_stands():
    with pytest.warns(UserWarning, match="takes the log of"):
        found = simpol.refine(**PLAIN, outcomes={"odd": "log(-gini)"})["limit"]
    assert found.sel(statistic="odd").isnull()
    assert found.sel(statistic="gini") > 0


def test_a_cliff_cannot_move_along_a_path():
    cliff = PLAIN | {"household": {"benefits": {"aid": "0.05*(a < 100*rate)"}}}
    with pytest.raises(simpol.ConfigError, match=r"household\.benefits\.aid"):
        simpol.transition(cliff, paths={"parameters.rate": {"change": 0.01, "persistence": 0.5}})
    with pytest.raises(simpol.ConfigError, match=r"household\.benefits\.aid"):
        simpol.cycle(cliff, {"parameters.rate": {"sd": 0.001, "persistence": 0.5}})


def test_a_kink_on_which_households_rest_has_no_linear_response_to_its_place():
    kink = PLAIN | {"household": {"taxes": {"levy": "0.5*max(a - 100*rate, 0)"}}}
    with pytest.raises(simpol.ConfigError, match=r"household\.taxes\.levy: households rest on"):
        simpol.cycle(kink, {"parameters.rate": {"sd": 0.001, "persistence": 0.5}})
