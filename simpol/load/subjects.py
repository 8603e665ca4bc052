"""Read ``sweeps`` and ``optima``, and look up the subject of each."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

from simpol.config.dynamics import Cycle, Transition
from simpol.config.estimates import Estimate
from simpol.config.fields import BLANK, folded, validated
from simpol.config.study_keys import TO, prefix_of
from simpol.config.subject import AS_A_SOURCE, Heir, Optimum, Subject
from simpol.config.sweep import Sweep
from simpol.load.entries import Problems, find_name
from simpol.load.scenarios import Chosen, Scenarios
from simpol.studies.subject_validity import (
    middle_of,
    problems_of_an_optimum,
    problems_of_keys,
    why_welfare_is_free,
    with_objective_as_defined,
)

Written = dict[str, dict[str, Any]]  # by kind of subject, the entries as they are written
S = TypeVar("S", Sweep, Optimum)


def chosen_by(name: str, written: Written) -> Chosen | None:
    """Return what an optimum hands to a scenario that extends it, or None if it has a fault.

    This is read before any scenario is, and the faults are reported later.
    """
    with suppress(ValueError):
        optimum = validated(Optimum, written["optimum"][name])
        kind, subject = optimum.named
        ends = subject, subject
        if kind != "scenario":
            entry = written[kind][find_name(subject, written[kind])]
            if kind == "transition":
                ends = validated(Transition, entry).ends
            elif estimate := folded(entry).get("estimate") if isinstance(entry, dict) else None:
                entry = written["estimate"][find_name(estimate, written["estimate"])]
                ends = (validated(Estimate, entry).scenario,) * 2
            else:
                ends = (validated(Cycle, entry).scenario,) * 2
        first, final = (find_name(end, written["scenario"]) for end in ends)
        return Chosen(first, final, middle_of(optimum))
    return None


@dataclass
class Subjects:
    """Reads the optima, and then the sweeps. The entries that it is given are the valid ones."""

    written: Written
    scenarios: Scenarios
    transitions: dict[str, Transition]
    cycles: dict[str, Cycle]
    problems: Problems
    optima: dict[str, Optimum] = field(default_factory=dict)
    found: dict[tuple[str, str], Subject] = field(default_factory=dict)

    def read_optima(self) -> dict[str, Optimum]:
        """Return the optima, having checked their keys and objectives against their subjects."""
        valid = self.scenarios.valid
        for name, optimum in self._entries(Optimum, "optima", self.written["optimum"]):
            if subject := self._subject(optimum, optimum.choose):
                optimum = with_objective_as_defined(replace(subject, optimum=optimum), valid)
                subject = replace(subject, optimum=optimum)
                self.problems.add(f"optima.{name}", *problems_of_an_optimum(subject, valid))
                self.optima[name], self.found["optimum", name] = optimum, subject
        self._refuse_a_circle()
        self._refuse_heirs_of_estimates()
        return self.optima

    def read_sweeps(self, written: dict[str, Any]) -> dict[str, Sweep]:
        """Return the sweeps, having checked their keys against their subjects."""
        sweeps = {}
        for name, sweep in self._entries(Sweep, "sweeps", written):
            optimum = self.optima.get(sweep.optimum or "")
            keys = [*sweep.keys, *(optimum.choose if optimum else ())]
            if subject := self._subject(optimum or sweep, keys):
                subject = replace(subject, optimum=optimum)
                self.problems.add(f"sweeps.{name}", *self._problems_of(sweep, subject))
                sweeps[name], self.found["sweep", name] = sweep, subject
        return sweeps

    def _entries(
        self, kind: type[S], section: str, written: dict[str, Any]
    ) -> Iterator[tuple[str, S]]:
        """Each one that is valid, with its subject's name spelt as it is defined."""
        for name, entry in sorted(written.items()):
            with self.problems.noting():
                study = validated(kind, {} if entry is BLANK else entry, f"{section}.{name}")
                of, subject = study.named
                with self.problems.noting(f"{section}.{name}.{of}"):
                    defined = find_name(subject, self.written[of], of)
                    yield name, study.model_copy(update={of: defined})

    def _subject(self, study: Sweep | Optimum, keys: Collection[str]) -> Subject | None:
        """It is None if the subject has a fault, which has been noted."""
        kind, name = study.named
        if kind == "cycle" and (cycle := self.cycles.get(name)):
            return Subject(cycle.scenario, cycle=cycle)
        if kind == "transition" and (transition := self.transitions.get(name)):
            heirs = self._heirs(*transition.ends, [key for key in keys if not prefix_of(key)])
            return Subject(transition.scenario, heirs, transition)
        if kind == "scenario" and name in self.scenarios.valid:
            has_a_reform = any(key.startswith(TO) for key in keys)
            return Subject(name, transition=Transition(scenario=name) if has_a_reform else None)
        return None

    def _heirs(self, first: str, final: str, keys: list[str]) -> tuple[Heir, ...]:
        """The final scenario, after any on the way to it from whose results it takes a value."""
        if first == final:
            return ()
        family, pending, valid = self.scenarios.family, self.scenarios.pending, self.scenarios.valid
        between = family.after(first, final)[:-1]
        sources = {
            source for name in (*between, final) for source in pending.get(name, {}).values()
        }
        line, heirs = [first], []
        for name in [*(name for name in between if name in sources and name in valid), final]:
            inherited, section = pending.get(name, {}), valid[name].calibrate
            # A key that is found on the way is no longer the first scenario's.
            found = {key for key, source in inherited.items() if source in between}
            found |= {*valid[name].determined_keys, *(section.parameters if section else ())}
            follows = [k for k in keys if family.hands_down(k, first, name) and k not in found]
            inherits = {key: source for key, source in inherited.items() if source in line}
            heirs.append(Heir(name, follows, inherits))
            line.append(name)
        return tuple(heirs)

    def _problems_of(self, sweep: Sweep, subject: Subject) -> Iterator[str]:
        """What is wrong with the sweep as a whole. A single bad point is only marked."""
        yield from sweep.problems_of_size()
        valid, place = self.scenarios.valid, ".cases" if sweep.cases else ".vary"
        if sweep.recalibrate and not any(valid[name].calibrate for name in subject.line):
            yield ".recalibrate: the scenario has no calibrate section of its own; add one"
        chosen = subject.optimum.choose if subject.optimum else {}
        keys = list(dict.fromkeys([*sweep.keys, *chosen]))
        for key, why in problems_of_keys(keys, subject, valid, sweep.recalibrate):
            yield f"{place}.{key}: {why}" if key in sweep.keys else f".optimum: its {key} {why}"
        for key in (key for key in sweep.keys if key in chosen):
            yield f"{place}.{key}: is what the optimum chooses, so it cannot be varied; remove it"
        has_welfare = subject.transition and not subject.optimum
        if has_welfare and (why := why_welfare_is_free(subject, valid, sweep.keys)):
            yield f".{sweep.named[0]}: {why}"

    def _refuse_heirs_of_estimates(self) -> None:
        """Such a scenario would have the keys that were chosen, and not the estimated ones."""
        for heir, lineage in self.scenarios.family.lineages.items():
            parent = lineage[1].removeprefix(AS_A_SOURCE) if lineage[1:] else ""
            subject = self.found.get(("optimum", parent))
            if subject and subject.estimate and lineage[1].startswith(AS_A_SOURCE):
                self.problems.add(
                    f"scenarios.{heir}.extends",
                    f": {parent} is at the values of an estimate, which no scenario can inherit; "
                    f"extend {subject.first}, and give it those values and the chosen ones",
                )

    def _refuse_a_circle(self) -> None:
        """An optimum cannot start from a scenario that waits for it."""
        lineages = self.scenarios.family.lineages
        waits_for = {
            name: [
                ancestor.removeprefix(AS_A_SOURCE)
                for end in (subject.first, subject.final)
                for ancestor in lineages[end]
                if ancestor.startswith(AS_A_SOURCE)
            ]
            for (_, name), subject in self.found.items()
        }
        try:
            TopologicalSorter(waits_for).prepare()
        except CycleError as error:
            why = "its subject extends the optimum itself, directly or not; start it elsewhere"
            self.problems.add(f"optima.{error.args[1][0]}", f": {why}")
