"""A figure's points are read as people and spreadsheets save them, or refused with the cause."""

import pytest

from simpol.errors import ConfigError

POINTS = {"r": [(0.5, -0.25, 0.1), (2, 1.5, 0)], "mean_wealth": [(0.5, 3, 0)]}


def points_in(paper, text):
    (paper.folder / "points.csv").write_bytes(text.encode())
    entry = {"cycles": ["plain"], "statistics": ["r", "mean_wealth"], "data": "points.csv"}
    return paper.read("figures", **entry).points


@pytest.mark.parametrize(
    "text",
    [
        "year,r,r_error,mean_wealth\n0.5,-0.25,0.1,3\n2,1.5,,\n",
        "\ufeffFrom a VAR\r\n\r\nYear;R;R error;Mean wealth\r\n2;1,5;;NA\r\n0,5;−0,25;0,1;3\r\n",
        "\teconomy.r\teconomy.r_error\tmean_wealth\n0.5\t-0.25%\t0.1%\t3\n2\t1.5 %\t.\tnan\n",
        "t,mean_wealth,mean_consumption,r,r_error,x-source\n.5,3,9,-.25,.1,a\n2,,9,1.5,,b\n",
    ],
)
def test_the_same_points_however_they_are_saved(paper, text):
    assert points_in(paper, text) == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("r,mean_wealth\n1,2\n", "put the horizontal axis first"),
        ("t,r,mean_welth\n1,2,3\n", "did you mean 'mean_wealth'"),
        ("t,r,economy.r\n1,2,3\n", "'r' is repeated"),
        ("t,r\n1,2\n2,about 3\n", "line 3: 'about 3' is not a number"),
        ("t,r\n1,2\n,3\n", "line 3 has no number in its first column"),
        ("t,r\n", "has no points"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(paper, text, message):
    with pytest.raises(ConfigError, match=rf"figures\.it\.data: 'points\.csv'.*{message}"):
        points_in(paper, text)
