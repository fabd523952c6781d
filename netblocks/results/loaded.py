"""Solutions that come from a file, and so know neither their network nor their model."""

from collections.abc import Mapping
from dataclasses import replace

from netblocks.errors import InputError
from netblocks.network import Node
from netblocks.results.loading import Saved, read_saved
from netblocks.results.solution import Solution
from netblocks.runtime.arrays import Floats
from netblocks.runtime.report import Report, counted
from netblocks.runtime.writing import FilePath


def load(path: FilePath) -> Solution:
    saved = read_saved(path)
    return _LoadedSample(saved) if saved.stderr else _Loaded(saved)


class _Loaded(Solution):
    def __init__(self, saved: Saved) -> None:
        facts = dict(saved.facts)
        usual = {name: facts.pop(name) for name in ("exact", "unknowns", "method")}
        super().__init__(saved.times, saved.nodes, saved.probabilities, **usual)
        vars(self).update(facts)
        self._saved = saved

    def joint(self, states: Mapping[Node, str]) -> Floats:
        """Refused, since it takes the network and the model."""
        raise InputError(
            "a file keeps no joint probabilities; ask a fresh result of solve, solve_master or "
            "simulate"
        )

    def _report(self) -> Report:
        report, nodes = super()._report(), counted(len(self.nodes), "node")
        if self.method == "unknown":
            title = f"Solution for {nodes}, from a table that does not say whether it is exact"
        elif runs := self._saved.facts.get("runs"):
            title = f"Estimates for {nodes} from {counted(runs, 'run')}"
        else:
            return report
        return replace(report, title=f"{title}; expected numbers:")


class _LoadedSample(_Loaded):
    def stderr(self, compartment: str) -> Floats:
        """The standard error of each probability, shaped (times, nodes)."""
        self._table(compartment)  # raises for an unknown one
        return self._saved.stderr[compartment]

    def total_stderr(self, compartment: str) -> Floats:
        """The standard error of `total` at each time."""
        self._table(compartment)
        if not self._saved.total_stderr:
            raise InputError(
                "a CSV file lacks the standard errors of totals; save the solution as JSON or npz"
            )
        return self._saved.total_stderr[compartment]
