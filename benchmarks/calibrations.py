"""Do the Monte Carlo and W2 checks pass, as shipped, on calibrations of the kinds in print?

Each is in the manner of the paper named, in years and in continuous time. None replicates it.
"""

from typing import Any

from benchmarks.economies import Sections, two_states
from simpol.checks.monte_carlo import MonteCarloCheck, check_by_simulation
from simpol.checks.wasserstein import ContractionCheck, check_contraction
from simpol.households.one_asset.settling import approach, gap_of
from tests.solving import equilibrium

FIRM = {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08}
BONDS = {"kind": "huggett", "bond_supply": 0}


def ar1(persistence: float, log_sd: float, states: int = 7) -> dict[str, float]:
    return {"persistence": persistence, "log_sd": log_sd, "states": states}


def economy(
    income: dict[str, Any] | None, market: dict[str, Any] | None, **keys: float
) -> Sections:
    sections = {"economy": keys, "income": income, "market": market}
    return {name: section for name, section in sections.items() if section}


SUPERSTARS = {
    "levels": [1, 3.15, 9.78, 1061],
    "rates": [
        [-0.0157093766, 0.0116593029, 0.0039887089, 0.0000613648],
        [0.031400225, -0.0351846169, 0.0037843919, 0],
        [0.0153421295, 0.0043980771, -0.0199447683, 0.0002045617],
        [0.1090314002, 0.0050117623, 0.0624936074, -0.1765367699],
    ],
}
THREE_CLASSES = {
    "levels": [1, 5.29, 46.55],
    "rates": [[-0.008, 0.008, 0], [0.009, -0.02, 0.011], [0, 0.083, -0.083]],
}
CALIBRATIONS = {
    "Aiyagari (1994), the middle case": economy(ar1(0.6, 0.2), FIRM, rho=0.0417, gamma=3),
    "Aiyagari (1994), little risk": economy(ar1(0.3, 0.2), FIRM, rho=0.0417, gamma=1),
    "Aiyagari (1994), much risk": economy(ar1(0.9, 0.4), FIRM, rho=0.0417, gamma=5),
    "Aiyagari (1994), persistent": economy(ar1(0.9, 0.2), FIRM, rho=0.0417, gamma=1),
    "Aiyagari and McGrattan (1998)": economy(
        ar1(0.6, 0.3), FIRM | {"alpha": 0.3, "delta": 0.075}, rho=0.037, gamma=1.5
    ),
    "Huggett (1993), a tight limit": economy(
        two_states(0.1, 1, 4.5, 0.67), BONDS, rho=0.0407, gamma=1.5, a_min=-0.33
    ),
    "Huggett (1993), a loose limit": economy(
        two_states(0.1, 1, 4.5, 0.67), BONDS, rho=0.0407, gamma=3, a_min=-1.33
    ),
    "Imrohoroglu (1989)": economy(two_states(0.25, 1, 6.2, 0.54), None, r=0, rho=0.04, gamma=1.5),
    "Krusell and Smith (1998)": economy(two_states(0.15, 1, 2.4, 0.1), FIRM, rho=0.04, gamma=1),
    "Den Haan et al. (2010)": economy(
        two_states(0.15, 1.1, 1.6, 0.18), FIRM | {"delta": 0.1}, rho=0.0402, gamma=1
    ),
    "Castaneda et al. (2003)": economy(
        SUPERSTARS, FIRM | {"alpha": 0.376, "delta": 0.059}, rho=0.079, gamma=1.5
    ),
    "Davila et al. (2012)": economy(THREE_CLASSES, FIRM, rho=0.12, gamma=2),
    "Floden and Linde (2001)": economy(ar1(0.914, 0.51), FIRM, rho=0.04, gamma=2),
    "Storesletten et al. (2004)": economy(ar1(0.95, 0.54, 9), FIRM, rho=0.039, gamma=2),
    "Guerrieri and Lorenzoni (2017)": economy(
        ar1(0.874, 0.51, 12), BONDS | {"bond_supply": 1.6}, rho=0.09, gamma=4, a_min=-0.96
    ),
    "Auclert et al. (2021)": economy(
        ar1(0.871, 0.5), FIRM | {"alpha": 0.11, "delta": 0.1}, rho=0.073, gamma=1
    ),
    "Achdou et al. (2022), bonds": economy(
        two_states(0.1, 0.2, 1.2, 1.2), BONDS, rho=0.05, gamma=2, a_min=-0.15
    ),
    "Achdou et al. (2022), capital": economy(
        two_states(1, 2, 0.11, 0.11), FIRM | {"alpha": 0.33, "delta": 0.05}, rho=0.05, gamma=2
    ),
    "The SIMPOL paper": economy(None, None, r=0.03, rho=0.04, gamma=2, sigma=0.22),
    "The same, with income risk": economy(
        ar1(0.9, 0.3), None, r=0.03, rho=0.04, gamma=2, sigma=0.22
    ),
}


def checks(sections: Sections, seed: int = 0) -> tuple[MonteCarloCheck, ContractionCheck]:
    scenario, _, people = equilibrium(**sections)
    path = approach(people, gap_of(people)[0])
    return (
        check_by_simulation(people, path, scenario.monte_carlo, seed, threads=2),
        check_contraction(people.policies, scenario.w2, seed),
    )


def main() -> None:
    print("| In the manner of | L1 over its floor | Monte Carlo | W2 |\n|---|--:|---|---|")
    for name, sections in CALIBRATIONS.items():
        simulated, w2 = checks(sections)
        verdicts = " | ".join(one.failure or "passes" for one in (simulated, w2))
        print(f"| {name} | {simulated.l1 / simulated.floor:.2f} | {verdicts} |", flush=True)
