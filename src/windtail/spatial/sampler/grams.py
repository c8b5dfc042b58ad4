"""All that the updates of Σ and ρ need of φ: the 3 × 3 products φ P φᵀ, for P = L and P = I.

φ is taken apart as anchor + δ, since a stretch moves δ alone.
"""

from typing import NamedTuple

from windtail.common.jit import inline, routine
from windtail.spatial.sampler import fields
from windtail.spatial.sampler import triples as t3
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.state import State, Tuning
from windtail.spatial.sampler.triples import ZERO, Matrix, plus


class Gram(NamedTuple):
    """The parts of φ P φᵀ for one matrix P."""

    delta: Matrix  # δ P δᵀ
    mixed: Matrix  # δ P anchorᵀ
    anchor: Matrix  # anchor P anchorᵀ


class PhiGrams(NamedTuple):
    edges: Gram  # P = L
    cells: Gram  # P = I


@routine
def measure(layout: Layout, tuning: Tuning, state: State) -> PhiGrams:
    """The products of the current φ. This also brings `state.delta` up to date."""
    delta = state.delta
    rough_delta = state.scratch
    fields.difference(state.phi, tuning.anchor, delta)
    fields.roughen(layout, delta, rough_delta)
    edges = Gram(
        delta=fields.gram(delta, rough_delta),
        mixed=fields.gram(delta, tuning.rough_anchor),
        anchor=t3.matrix_of(tuning.anchor_gram.edges),
    )
    cells_have_weight = state.rho[0] < 1
    cells = Gram(
        delta=fields.gram(delta, delta),
        mixed=fields.gram(delta, tuning.anchor) if cells_have_weight else ZERO,
        anchor=t3.matrix_of(tuning.anchor_gram.cells),
    )
    return PhiGrams(edges, cells)


@inline
def blend(first: Matrix, second: Matrix, share: float) -> Matrix:
    """share first + (1 − share) second"""
    return plus(plus(ZERO, first, share), second, 1 - share)


@routine
def whole(gram: Gram) -> Matrix:
    """φ P φᵀ, which is the symmetric part of delta + anchor + 2 mixed."""
    lopsided = plus(t3.matrix_sum(gram.delta, gram.anchor), gram.mixed, 2.0)
    return blend(lopsided, t3.transpose(lopsided), 0.5)
