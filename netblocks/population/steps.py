"""From a process and a network to a closed model, step by step (Wuyts and Sieber 2022)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from netblocks.epidemic.reactions import ReactionModel
from netblocks.errors import InputError
from netblocks.network import Graph
from netblocks.population import closure, elimination
from netblocks.population.closed import MeanField
from netblocks.population.counting import MAX_MOTIFS, checked_model, shapes_and_motifs
from netblocks.population.derivation import derivatives
from netblocks.population.equations import Equations, linear
from netblocks.population.export import frequency
from netblocks.population.forms import Form, substituted
from netblocks.population.motifs import Motif, named
from netblocks.population.networks import Ensemble, as_ensemble
from netblocks.population.system import MotifSystem
from netblocks.runtime.checks import checked_count
from netblocks.runtime.report import excerpt


class Hierarchy(MotifSystem):
    """An exact equation for every motif, from `derive`. Some need motifs of one more node.

    Attributes
    ----------
    variables, motifs, order, model, census
        As for `MeanField`.

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice
    >>> hierarchy = derive(SIS(), Lattice(2), order=2)
    >>> hierarchy.variables
    ('S', 'I', 'SS', 'IS', 'II')
    """

    _kind = "Unclosed equations"

    def eliminate(
        self, *, constant_degree: bool | None = None, keep: Iterable[str | Motif] = ()
    ) -> Reduction:
        """Remove the variables that the conservation relations determine.

        The frequencies of a shape's motifs add up to 1, which is always used.

        Parameters
        ----------
        constant_degree : bool, optional
            Also use that summing over the states of a leaf gives the frequency of the rest. That
            is the default on a regular network. It is exact if each embedding of the rest has
            equally many such leaves, as on a regular tree; on a lattice it is a further
            assumption from order 4 on.
        keep : iterable of str or Motif
            Motifs to keep as variables. The others are small ones with few nodes outside the
            first state. The choice matters, since closures do not quite obey the relations.

        Returns
        -------
        Reduction

        Raises
        ------
        InputError
            If the kept motifs are unknown or determine each other, or ``constant_degree`` is true
            where degrees differ.

        References
        ----------
        Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equations 8 and 9.
        https://doi.org/10.1103/PhysRevE.106.054312

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice
        >>> hierarchy = derive(SIS(), Lattice(2), order=2)
        >>> hierarchy.eliminate(keep=["II"]).variables
        ('I', 'II')
        """
        states, wanted = self.model.states, self._named(keep)
        shapes = [shape for shape in self.census if len(shape) <= self.order]
        zeros = elimination.relations(shapes, states, self._is_constant(constant_degree))
        solutions = elimination.solved(
            zeros, elimination.by_preference(self.motifs, states, wanted)
        )
        if lost := [motif for motif in wanted if motif in solutions]:
            raise InputError(f"the motifs in keep determine each other; leave out {excerpt(lost)}")
        kept = {
            motif: tuple(substituted(form, solutions) for form in forms)
            for motif, forms in self._equations.derivatives.items()
            if motif not in solutions
        }
        in_order = {motif: solutions[motif] for motif in self.motifs if motif in solutions}
        return Reduction(replace(self._equations, derivatives=kept, substitutions=in_order), zeros)

    def _is_constant(self, constant_degree: bool | None) -> bool:
        network = self.census.network
        if constant_degree and not network.is_regular:
            raise InputError(
                f"the constant-degree relations do not hold on {network}, whose degrees differ; "
                "leave out constant_degree=True"
            )
        return network.is_regular if constant_degree is None else constant_degree

    def _named(self, names: Iterable[str | Motif]) -> list[Motif]:
        listed = [names] if isinstance(names, str | Motif) else names
        motifs = [named(name, self.model.states) for name in listed]
        if unknown := [motif for motif in motifs if motif not in self._equations.derivatives]:
            raise InputError(f"keep holds {excerpt(unknown)}; choose from {excerpt(self.motifs)}")
        return motifs


class Reduction(MotifSystem):
    """The equations that `Hierarchy.eliminate` leaves, still unclosed.

    Attributes
    ----------
    variables, motifs, order, model, census
        As for `MeanField`.

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice
    >>> hierarchy = derive(SIS(), Lattice(2), order=2)
    >>> hierarchy.eliminate().substitutions["II"]
    I(t) - IS(t)
    """

    _kind = "Reduced equations"

    def __init__(self, equations: Equations, zeros: list[Form]) -> None:
        super().__init__(equations)
        self._zeros = zeros

    @property
    def relations(self) -> list[Any]:
        """The conservation relations, as sympy expressions that are 0. Some follow from others."""
        return [linear(zero.items(), frequency) for zero in self._zeros]

    @property
    def substitutions(self) -> dict[str, Any]:
        """Each eliminated motif, by name, as a sympy expression in the variables."""
        equations = self._equations
        return {str(m): equations.substitution(m, frequency) for m in equations.substitutions}

    def close(self, *, method: str = "triangulate") -> MeanField:
        """Replace each motif of ``order`` + 1 nodes by its `closure_formula`.

        The formula is averaged over the symmetries of the motif's shape.

        Parameters
        ----------
        method : {"triangulate", "ad-hoc"}
            What to do with a shape that is complete or not d-chordal. The first triangulates it,
            and sums a part that is not connected from the smallest motifs that hold it. The
            second is the paper's, and closes a cycle with all its chains of one node fewer.

        Returns
        -------
        MeanField

        Raises
        ------
        InputError
            If the method is unknown.

        References
        ----------
        Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equations 24 and 35, and appendix F.
        https://doi.org/10.1103/PhysRevE.106.054312

        Examples
        --------
        >>> from netblocks.population import SIS, Lattice
        >>> hierarchy = derive(SIS(), Lattice(2), order=2)
        >>> hierarchy.eliminate().close().closures["ISS"]
        IS(t)*SS(t)/S(t)
        """
        method, states = closure.checked_method(method), self.model.states
        closures = {m: closure.closed(m, states, method) for m in self._equations.largest_motifs()}
        return MeanField(replace(self._equations, closures=closures))


def derive(
    model: ReactionModel, network: Ensemble | Graph, *, order: int, max_motifs: int = MAX_MOTIFS
) -> Hierarchy:
    """The exact equations for the expected frequencies of all motifs up to some size.

    A frequency is the share of a shape's ordered induced embeddings that have the motif's states.

    Parameters
    ----------
    model : ReactionModel
    network : Lattice, RandomRegular, ErdosRenyi or graph
        A graph must have neither arrows nor weights.
    order : int
        The most nodes in a motif that has an equation.
    max_motifs : int
        The most motifs to list, those of one more node included.

    Returns
    -------
    Hierarchy

    Raises
    ------
    InputError
        If the model is no `ReactionModel`, or the network has arrows or weights.
    TooLargeError
        If there are too many motifs, or too many subgraphs to count.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, equation 6.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice
    >>> derive(SIS(), Lattice(2), order=1)
    Unclosed equations of order 1 on the square lattice: 2 equations for 2 motifs
    <BLANKLINE>
    d[S]/dt = -4*[IS]*tau + [I]*gamma
    d[I]/dt = 4*[IS]*tau - [I]*gamma
    """
    states, order = checked_model(model).states, checked_count(order, "order")
    census, found = shapes_and_motifs(as_ensemble(network), order + 1, states, max_motifs)
    motifs = tuple(motif for motif in found if len(motif.shape) <= order)
    return Hierarchy(Equations(model, census, motifs, derivatives(motifs, model, census)))


def mean_field(
    model: ReactionModel,
    network: Ensemble | Graph,
    *,
    order: int,
    constant_degree: bool | None = None,
    keep: Iterable[str | Motif] = (),
    method: str = "triangulate",
    max_motifs: int = MAX_MOTIFS,
) -> MeanField:
    """Derive a closed population-level model of any order.

    Order 1 is the classical mean field, and order 2 the pair approximation. This runs `derive`,
    `Hierarchy.eliminate` and `Reduction.close`.

    Parameters
    ----------
    model : ReactionModel
    network : Lattice, RandomRegular, ErdosRenyi or graph
        A graph must have neither arrows nor weights.
    order : int
        The most nodes in a motif that has an equation.
    constant_degree, keep : optional
        Which relations to use and which variables to keep: see `Hierarchy.eliminate`.
    method : {"triangulate", "ad-hoc"}
        How to close a shape that is complete or not d-chordal: see `Reduction.close`.
    max_motifs : int
        The most motifs to list, those of one more node included.

    Returns
    -------
    MeanField

    Raises
    ------
    InputError
        If the model is no `ReactionModel`, the network has arrows or weights, or an option does
        not suit them.
    TooLargeError
        If there are too many motifs, or too many subgraphs to count.

    References
    ----------
    Wuyts and Sieber (2022), Phys. Rev. E 106, 054312, sections III to VII.
    https://doi.org/10.1103/PhysRevE.106.054312

    Examples
    --------
    >>> from netblocks.population import SIS, Lattice
    >>> pair = mean_field(SIS(gamma=1), Lattice(2), order=2)
    >>> pair.variables, round(pair.threshold(), 6)
    (('I', 'IS'), 0.333333)
    """
    closure.checked_method(method)  # before the work, which may be long
    hierarchy = derive(model, network, order=order, max_motifs=max_motifs)
    return hierarchy.eliminate(constant_degree=constant_degree, keep=keep).close(method=method)
