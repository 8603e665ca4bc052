"""What the names in the ``outcomes`` of a transition or a cycle stand for, and whether they may.

A name is one of these, in this order: another outcome, a statistic of the path, a single number
such as welfare, a key that stays where it is, or the time t.
"""

from collections.abc import Collection, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from simpol.config.fields import as_key, nearest
from simpol.config.formula import Formula
from simpol.config.keys import is_on_a_diagonal
from simpol.config.names import Names
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError
from simpol.formulas.parsing import parsed, parsed_outcome
from simpol.formulas.tree import BEFORE, NAME, OF_A_PATH, RATE_OF_CHANGE, STEADY, Node
from simpol.households.statistics import STATISTICS
from simpol.model.household import WAGE
from simpol.model.outcomes import NAMES_IN_RESULTS
from simpol.studies.dynamics.reported import Reported

TIME = "t"
# The variables of a path's artifact that a scenario's own names need not avoid.
IN_ARTIFACTS = (
    *("steady", "response", "volatility", "autocorrelation", "correlation", "other"),
    *("consumption_by_quintile", "consumption_by_income"),
    *("consumption_change_by_quintile", "consumption_change_by_income"),
)


def outcomes_in_order(
    written: Mapping[str, str] | None,
    reported: Reported,
    numbers: Collection[str],
    scenario: Scenario,
) -> list[Formula]:
    """Return the outcomes' formulas, each after those that it names.

    ``numbers`` are the names of the single numbers, and ``scenario`` is the final one. Raises a
    ConfigError with a line for each problem.
    """
    if not written:
        return []
    meanings = _Meanings(written, reported, numbers, scenario)
    formulas = {
        name: Formula(name, f"outcomes.{name}", text, parsed_outcome(text).renamed(meanings.of))
        for name, text in written.items()
    }
    if problems := [line for formula in formulas.values() for line in meanings.problems(formula)]:
        raise ConfigError("\n".join(dict.fromkeys(problems)))
    needs = {name: [k for k in one.tree.names if k in formulas] for name, one in formulas.items()}
    try:
        return [formulas[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        circle = error.args[1][::-1]
        raise ConfigError(
            f"outcomes.{circle[0]}: is defined in a circle, {' → '.join(circle)}; write one out"
        ) from None


def formula_at_each_date(text: str, place: str, reported: Reported, scenario: Scenario) -> Formula:
    """Read a formula in the statistics of one date, as inside ``at``, or raise ConfigError."""
    meanings = _Meanings((), reported, (), scenario)
    formula = Formula(place, place, text, parsed(text).renamed(meanings.of))
    faults = [
        "uses d(); for a change from one period to the next, add difference: true"
        if words.startswith("uses d()")
        else words
        for words in meanings.faults(formula.tree, inside=STEADY)
    ]
    if faults:
        raise ConfigError("\n".join(f"{place}: the formula {text!r} {words}" for words in faults))
    return formula


def rests_on(name: str, formulas: list[Formula]) -> Iterator[Node]:
    """Yield each part of an outcome's formula, and of the outcomes that it names."""
    needed = {name}
    for formula in reversed(formulas):
        if formula.name in needed:
            needed.update(formula.tree.names)
            yield from formula.tree.parts()


class _Meanings:
    def __init__(
        self,
        outcomes: Collection[str],
        reported: Reported,
        numbers: Collection[str],
        scenario: Scenario,
    ) -> None:
        self.outcomes, self.reported, self.numbers = outcomes, reported, numbers
        self.scenario, self.names = scenario, Names(scenario.as_written())
        self.names_of_keys = {WAGE: "wage"} if WAGE in scenario.determined_keys else {}
        self.names_of_keys |= {key: name for name, key in reported.keys.items()}

    def of(self, name: str) -> str:
        """A key that is reported goes by its name as a statistic, and any other is dotted."""
        if name in self.outcomes or name in self.reported.statistics or name in self.numbers:
            return name
        reference = self.names.reference(name)
        if as_key(name) in self.names_of_keys:
            reference = as_key(name)
        return self.names_of_keys.get(reference, reference)

    def problems(self, formula: Formula) -> Iterator[str]:
        name = formula.name
        is_taken = name in self.reported.statistics or name in (*self.numbers, *IN_ARTIFACTS, TIME)
        if is_taken or self.names.reference(name) != name or NAMES_IN_RESULTS.fullmatch(name):
            yield (
                f"{formula.place}: is the name of a key or a result already; choose another, and "
                "give it any title"
            )
        for words in self.faults(formula.tree, inside=""):
            yield f"{formula.place}: the formula {formula.text!r} {words}"

    def faults(self, node: Node, inside: str) -> Iterator[str]:
        """``inside`` is the nearest operation around the node that looks through time."""
        if node.kind == NAME:
            yield from filter(None, [self._why_no_meaning(node, inside)])
        elif node.kind == RATE_OF_CHANGE:
            yield "uses d(), which only an equation may; write at(x, 1) - at(x, 0) for a change"
        elif node.kind in OF_A_PATH:
            yield from self.faults(node.operands[0], node.kind)
            yield from self.faults(years := node.operands[1], "")
            if not years.names and not 0 <= years.value({}) <= 1e7:
                yield f"has {years.text} as its years; they count from the news, which comes at 0"
        else:
            inside = node.kind if node.kind in (BEFORE, STEADY) else inside
            for operand in node.operands:
                yield from self.faults(operand, inside)

    def _why_no_meaning(self, node: Node, inside: str) -> str:
        name, text = node.name, node.text
        if name in self.reported.statistics:
            if not inside:
                return (
                    f"names {text}, which has a value at each date; write at({text}, 0), "
                    f"integral({text}, 5), before({text}) or steady({text})"
                )
            is_lacking = inside == BEFORE and name in self.reported.new
            return f"names before({text}), which the first scenario lacks" if is_lacking else ""
        if inside in OF_A_PATH and (leader := self._moving_key_behind(name)):
            return f"names {text}, which moves with {leader}; write it in terms of that key"
        if name in self.outcomes or name in self.numbers or self._is_a_constant(name):
            return ""
        if name == TIME:
            return "" if inside in OF_A_PATH else "names the time t outside integral() and at()"
        offered = [*self.reported.statistics, *self.outcomes, *self.numbers]
        if name in STATISTICS or name in self.scenario.own_names:
            return f"names {text}, which is not among this path's {', '.join(self.reported.names)}"
        offered += self.names.on_offer()
        return f"names {text!r}, which is no key, statistic or outcome; {nearest(text, offered)}"

    def _moving_key_behind(self, key: str) -> str:
        """A key that moves, and takes this one with it; or nothing.

        A type takes any value that it lacks from the scenario. And the rate on the diagonal of a
        generator is minus the sum of the others in its row.
        """
        moving = self.reported.keys.values()
        if key.startswith("types.") and self.scenario.value_of(key, own_only=True) is None:
            key = key.split(".", 2)[-1]
            if key in moving:
                return key
        if is_on_a_diagonal(key):
            row = key.rpartition(".")[0]
            return next((one for one in moving if one.startswith(f"{row}.")), "")
        return ""

    def _is_a_constant(self, key: str) -> bool:
        is_given = "." in key and key not in self.scenario.keys_found
        return is_given and isinstance(self.scenario.value_of(key), float)
