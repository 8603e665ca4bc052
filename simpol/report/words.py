"""The words and symbols that a paper uses in place of the config's keys."""

import re
from typing import NamedTuple

from simpol.config.sweep import label
from simpol.households.statistics import STATISTICS


class Term(NamedTuple):
    words: str
    symbol: str = ""
    is_rate: bool = False  # shown in percent

    @property
    def heading(self) -> str:
        """Over a column of its values, or beside a row."""
        return ", ".join(filter(None, self[:2])) + (" (%)" if self.is_rate else "")

    def value(self, value: object) -> str:
        """One that the config gives."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value * (100 if self.is_rate else 1):,.6g}".replace("-", "−")
        return label(value)

    def setting(self, value: object) -> str:
        """As in γ = 2."""
        return f"{self.symbol or self.words} = {self.value(value)}{'%' if self.is_rate else ''}"


TERMS = {
    "economy.r": Term("Interest rate", "r", True),
    "economy.rho": Term("Discount rate", "ρ", True),
    "economy.gamma": Term("Risk aversion", "γ"),
    "economy.y": Term("Income", "y"),
    "economy.sigma": Term("Volatility of wealth", "σ"),
    "economy.a_min": Term("Borrowing limit"),
    "economy.spread": Term("Spread on debts", is_rate=True),
    "economy.return_sd": Term("S.d. of returns", is_rate=True),
    "economy.death": Term("Death rate", is_rate=True),
    "income.persistence": Term("Persistence of income"),
    "income.log_sd": Term("S.d. of log income"),
    "income.states": Term("Income states"),
    "income.period": Term("Period, in years"),
    "labour.frisch": Term("Frisch elasticity"),
    "labour.disutility": Term("Disutility of work"),
    "government.progressivity": Term("Progressivity"),
    "market.bond_supply": Term("Supply of bonds"),
    "market.alpha": Term("Capital's share", "α"),
    "market.delta": Term("Depreciation", "δ", True),
    "market.tfp": Term("Productivity"),
    "grid.a_max": Term("Top of the grid"),
}


def term(name: str) -> Term:
    """For a statistic, or a dotted key."""
    if statistic := STATISTICS.get(name.removeprefix("government.")):
        return Term(statistic.label, is_rate=statistic.is_rate)
    if found := re.fullmatch(r"types\.([^.]*)\.(.*)", name):
        return _of(term(found[2]), found[1])
    if found := re.fullmatch(r"income\.components\.(\d+)\.(.*)", name):
        return _of(term(f"income.{found[2]}"), f"component {found[1]}")
    return TERMS.get(name) or Term(re.sub("[._]", " ", name).capitalize())


def _of(whole: Term, part: str) -> Term:
    return Term(f"{whole.words} ({part})", is_rate=whole.is_rate)
