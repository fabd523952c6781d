"""One question, asked at every point of a grid."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import closing, nullcontext, suppress
from itertools import chain, islice
from queue import Empty, SimpleQueue
from typing import Any

from netblocks.errors import warn
from netblocks.network import Graph
from netblocks.reference.ensemble import checked_executor
from netblocks.runtime.memory import require_memory
from netblocks.runtime.progress import report_progress
from netblocks.runtime.writing import FilePath
from netblocks.studies.sweeps.checkpoint import opened_checkpoint
from netblocks.studies.sweeps.grid import Grid
from netblocks.studies.sweeps.points import Answer, Point, forget_solver
from netblocks.studies.sweeps.table import Sweep

Arrivals = Generator[tuple[int, Answer], None, None]

_MOST_IN_FLIGHT = 1000


def sweep(
    G: Graph | Mapping[Any, Graph],
    model: Any,
    over: Mapping[str, Iterable[Any]] | None = None,
    *,
    method: str = "solve",
    per_node: bool = False,
    executor: Any = None,
    checkpoint: FilePath | None = None,
    **options: Any,
) -> Sweep:
    """Run ``method`` at every combination of the values in ``over``, and gather one tidy table.

    A point that fails says why in its row, and the others go on.

    Parameters
    ----------
    G : graph, or dict of graphs
        Several networks have a label each.
    model : model, or dict of models
    over : mapping, optional
        From a parameter of the model, or an option, to a list of its values or to a dict from a
        label to each value.
    method : {"solve", "estimate", "final_size", "simulate", "solve_master"}
        The function to run.
    per_node : bool
        Tabulate each node's probabilities in place of the expected numbers.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the points. The table does not depend on it.
    checkpoint : path, optional
        A ``.jsonl`` file to which each point is added as it arrives. The same call then runs only
        the points that are missing or failed.
    **options
        The method's own arguments, such as ``times`` and ``infected``.

    Returns
    -------
    Sweep

    Raises
    ------
    InputError
        If a name is unknown, an option is missing, or the checkpoint is another sweep's.
    TooLargeError
        If the table would not fit the memory.

    Examples
    --------
    >>> from netblocks import SIR
    >>> table = sweep([(1, 2)], SIR(tau=1, gamma=1), {"tau": [1, 3]}, times=[30], infected=[1])
    >>> table["R"].round(6)
    array([1.5 , 1.75])
    """
    grid = Grid(G, model, over, method, bool(per_node), options)
    executor = checked_executor(executor)
    _require_room(grid)
    if executor is None:  # otherwise the workers share this work
        grid.functions.sample(chain(*grid.functions_by_part().values()))
    with nullcontext() if checkpoint is None else opened_checkpoint(checkpoint, grid) as file:
        answers = dict(file.answers) if file else {}
        missing = [number for number in grid.order() if number not in answers]
        points = ((number, grid.point(number)) for number in missing)
        arrivals = _in_turn(points) if executor is None else _spread(points, executor)
        with closing(arrivals):
            for number, answer in arrivals:
                answers[number] = answer
                if file:
                    file.add(number, answer)
                report_progress("sweeping", len(answers) / len(grid))
    table = Sweep(grid.layout(), answers)
    if failures := table.failures:
        warn(f"{len(failures):,} of {len(grid):,} points failed, first with {failures[0]['error']}")
    return table


def _require_room(grid: Grid) -> None:
    """``max_memory`` is each point's own, so the table is held to the machine's budget."""
    sizes = [len(network.nodes) if grid.per_node else 1 for network in grid.networks.values]
    rows = len(grid) // len(sizes) * sum(sizes) * len(grid.options.get("times", [0]))
    require_memory(24 * rows, f"a table of {rows:,} rows", "ask about fewer times or points")


def _in_turn(points: Iterator[tuple[int, Point]]) -> Arrivals:
    try:
        for number, point in points:
            yield number, point.answer()
    finally:
        forget_solver()


def _spread(points: Iterator[tuple[int, Point]], executor: Executor) -> Arrivals:
    """Dask blames every point that a dying worker held, so each of those is tried again alone."""
    suspects: list[tuple[int, Point]] = []
    yield from _submitted_together(points, executor, suspects)
    for suspect in suspects:
        yield from _submitted_together(iter([suspect]), executor, None)


def _submitted_together(
    points: Iterator[tuple[int, Point]],
    executor: Executor,
    suspects: list[tuple[int, Point]] | None,
) -> Arrivals:
    pending: dict[Future[Answer], tuple[int, Point]] = {}
    finished: SimpleQueue[Future[Answer]] = SimpleQueue()
    try:
        while True:
            for number, point in islice(points, _MOST_IN_FLIGHT - len(pending)):
                pending[future := _submitted(point, executor)] = number, point
                future.add_done_callback(finished.put)
                if not finished.empty():
                    break
            if not pending:
                return
            with suppress(Empty):  # an endless wait cannot be interrupted on Windows
                future = finished.get(timeout=0.5)
                number, point = pending.pop(future)
                if suspects is not None and _lost_its_worker(future):
                    suspects.append((number, point))
                else:
                    yield number, _answer_of(future)
    finally:
        for future in pending:
            future.cancel()


def _submitted(point: Point, executor: Executor) -> Future[Answer]:
    try:
        return executor.submit(point.answer)
    except Exception as error:  # the executor is broken, or cannot send this point
        refusal: Future[Answer] = Future()
        refusal.set_exception(error)
        return refusal


def _lost_its_worker(future: Future[Answer]) -> bool:
    return not future.cancelled() and type(future.exception()).__name__ == "KilledWorker"


def _answer_of(future: Future[Answer]) -> Answer:
    try:
        return future.result()
    except Exception as error:  # the worker died, or the point never reached it
        return Answer.of_error(error)
