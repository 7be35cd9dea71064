"""Trying each rule's remedy alone and, if none is enough, the fewest of them together."""

from collections.abc import Sequence
from functools import reduce

from geonet.core.errors import GeonetError, InfeasibleError
from geonet.planning.diagnosis.amount_remedies import amount_remedies
from geonet.planning.diagnosis.chain_remedies import chain_remedies
from geonet.planning.diagnosis.lane_remedies import (
    lane_remedies,
    sourcing_remedies,
    unserved_remedy,
)
from geonet.planning.diagnosis.site_remedies import site_remedies
from geonet.planning.diagnosis.trial import Fix, Remedy, Trial, has_plan
from geonet.planning.diagnosis.wording import no_plan_words
from geonet.solver.record import Clock
from geonet.study.study import Study

_LAST_RESORT_SHARE = 0.25  # of the time, for leaving demand unserved when another change is known


class Diagnosis:
    """Changes that give an infeasible study a plan. Ctrl-C or the deadline keeps those found.

    Attributes
    ----------
    alone
        Each of these is enough.
    together
        If no change to one rule is enough, these are, all at once.
    """

    def __init__(self, study: Study, seconds: float) -> None:
        self.study, self._clock = study, Clock(seconds)
        kinds = (lane_remedies, site_remedies, amount_remedies, chain_remedies, sourcing_remedies)
        self._remedies = [remedy for kind in kinds for remedy in kind(study)]
        self.alone: list[Fix] = []
        self.together: list[Fix] = []
        self.was_cut_short = False
        try:
            self._try_alone(self._remedies)
            if not self.alone:
                self.together = self._combined()
            if self.alone or self.together:
                self._clock = Clock(min(self._clock.left, seconds * _LAST_RESORT_SHARE))
            self._try_alone(list(unserved_remedy(study)))
        except KeyboardInterrupt:
            self.was_cut_short = True

    def message(self, conflicts: Sequence[str] = ()) -> str:
        """The whole explanation, given the conflicts that were plain without solving."""
        lines = [no_plan_words(conflicts)]
        if self.together:
            lines.append(
                "No change to one rule was found to be enough. These together give a plan:"
            )
            lines += [f"- {fix.words}" for fix in self.together]
        if self.alone:
            several = "Any one of these changes gives a plan:"
            one = "So does this alone:" if self.together else "This change gives a plan:"
            lines += [several if len(self.alone) > 1 else one]
            lines += [f"- {fix.words}" for fix in self.alone]
        if not (self.alone or self.together):
            rules = ", ".join(["the lanes that exist", *(each.rule for each in self._remedies)])
            lines.append(f"No change was found that gives a plan. In force: {rules}.")
        if self.was_cut_short:
            lines.append("The search for changes was cut short: a longer time limit may find more.")
        return "\n".join(lines)

    def _try_alone(self, remedies: list[Remedy]) -> None:
        for done, remedy in enumerate(remedies):
            if (fix := self._least(remedy, self.study, len(remedies) - done)) is not None:
                self.alone.append(fix)

    def _least(self, remedy: Remedy, study: Study, waiting: int) -> Fix | None:
        """Try a remedy in its share of the time, so that a hard one cannot starve the others."""
        clock = Clock(self._clock.left * 2 / (waiting + 2))
        try:
            if clock.is_out:
                return None
            trial = Trial(study, remedy.lift, clock)
            return None if trial.is_hopeless else remedy.least(trial)
        except GeonetError:  # Lifting a rule can call on data that the study lacks.
            return None
        finally:
            self.was_cut_short |= clock.is_out

    def _combined(self) -> list[Fix]:
        """Lift every rule, restore each that can be, then find the least change to the others."""
        needed = self._remedies
        if len(needed) < 2 or not has_plan(_lifted(self.study, needed), self._clock):
            return []
        for remedy in self._remedies:
            others = [other for other in needed if other is not remedy]
            if has_plan(_lifted(self.study, others), self._clock):
                needed = others
        study, fixes = self.study, []
        for done, remedy in enumerate(needed, start=1):
            fix = self._least(remedy, _lifted(study, needed[done:]), len(needed) - done + 1)
            fixes.append(fix or Fix(f"Remove the limits of {remedy.rule}.", remedy.lift))
            study = fixes[-1].apply(study)
        return fixes


class Diagnosed(InfeasibleError):
    """There is no plan. In the process that found that, the changes that give one are at hand."""

    def __init__(
        self, message: str, diagnosis: Diagnosis | None = None, conflicts: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.diagnosis, self.conflicts = diagnosis, conflicts

    def __reduce__(self) -> tuple[type[InfeasibleError], tuple[str]]:
        return Diagnosed, (str(self),)  # A fix's function cannot be pickled.


def _lifted(study: Study, remedies: list[Remedy]) -> Study:
    return reduce(lambda changed, remedy: remedy.lift(changed), remedies, study)
