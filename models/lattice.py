"""The Markov renewal equations on one grid of equal time steps.

Each duration is rounded at random to one of its two neighbouring grid points, so that its mean stays
exact. A stay far shorter than the step is thus no obstacle, and the long-run shares are exact on any
grid. With s_k the mean of the survival function over cell k and s(z) = Σ s_k z^k, the rounded duration
has the generating function 1 − (1 − z) s(z). The entries v and the state probabilities p then solve

    v(z) = e_initial + v(z) Q(z),    p_j(z) = v_j(z) Σ_k P_jk s_jk(z),

one linear system for each z on a circle, which an FFT takes back to time (Abate and Whitt, 1992).
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .arrays import Flags, Floats
from .chain import Chain, flags
from .elimination import reachable
from .semi_markov import SemiMarkovModel

Spectra: TypeAlias = NDArray[np.complex128]

# The circle's radius to the power of the FFT's length. It is the error from wrapping round, and its
# inverse square root multiplies rounding errors.
_DAMPING = 1e-8
_CHUNK_ENTRIES = 250_000
_MAX_ENTRIES = 6_000_000


class Lattice:
    """A model laid out for solving. Results have a column per state, and a last one for reliability."""

    def __init__(self, model: SemiMarkovModel) -> None:
        index = {name: i for i, name in enumerate(model.states)}
        self.size, self.start = len(index), index[model.initial]
        chain = model.chain()
        edges = chain.probabilities > 0
        visited = reachable(edges)[self.start]
        moves = [t for t in model.transitions if t.probability > 0 and visited[index[t.source]]]
        kernels = {key: i for i, key in enumerate({(t.distribution, t.mean_hours): 0 for t in moves})}
        self.kernels = list(kernels)
        self.kernel = np.array([kernels[t.distribution, t.mean_hours] for t in moves], dtype=int)
        self.source = np.array([index[t.source] for t in moves], dtype=int)
        self.target = np.array([index[t.target] for t in moves], dtype=int)
        self.probability = np.array([t.probability for t in moves])
        self.dead_end = ~edges.any(axis=1)
        self.failure = flags(model.states, "failure")
        self.leaf = _independent_states(edges & visited[:, None], self.start)
        self.core_size = int((~self.leaf).sum())
        self.quickest_hours = _quickest_usual_stay(chain)

    @property
    def most_cells(self) -> int:
        """The finest grid that fits the memory allowance."""
        return _MAX_ENTRIES // (len(self.kernels) + 2 * self.size + 6)

    def work(self, cells: int) -> float:
        """The cost of one solution, in rough nanoseconds. Counting it keeps results free of the clock."""
        core, kernels = self.core_size, len(self.kernels)
        systems = 0.5 * core**2 * self.size + 50 * core * self.size + 40 * len(self.source) + 150 * self.size
        return cells * (250 * kernels + systems + 600) + 50_000 * kernels

    def at_start(self) -> Floats:
        """The figures at time 0, once any stays of length zero are over."""
        instant = np.array([[float(shape.cdf(0.0, mean)) for shape, mean in self.kernels]], dtype=complex)
        return self._occupancy(1 - instant, np.zeros(1, dtype=complex), np.ones(1, dtype=complex))[0].real

    def solve(self, step: float, cells: int) -> Floats:
        """The figures in each cell, which belong to the times (k + ½) × step."""
        length = 2 * cells
        radius = _DAMPING ** (1 / length)
        damping, times = radius ** np.arange(cells), step * np.arange(cells + 1)
        survival = np.empty((cells + 1, len(self.kernels)), dtype=complex)
        for i, (shape, mean) in enumerate(self.kernels):
            survival[:, i] = np.fft.rfft(np.diff(shape.limited_mean(times, mean)) / step * damping, length)
        z = radius * np.exp(-2j * np.pi * np.arange(cells + 1) / length)
        forever = np.fft.rfft(damping, length)

        spectra = np.empty((cells + 1, self.size + 1), dtype=complex)
        chunk = max(1, _CHUNK_ENTRIES // (self.core_size * self.size))
        for first in range(0, cells + 1, chunk):
            part = slice(first, first + chunk)
            spectra[part] = self._occupancy(survival[part], z[part], forever[part])
        return np.fft.irfft(spectra, length, axis=0)[:cells] / damping[:, None]

    def _occupancy(self, survival: Spectra, z: Spectra, forever: Spectra) -> Spectra:
        weighted = survival[:, self.kernel] * self.probability
        q = self.probability - (1 - z)[:, None] * weighted
        staying = forever[:, None] * self.dead_end
        np.add.at(staying.T, self.source, weighted.T)
        states = self._entries(q) * staying
        # Reliability is what is left of the process when every entry into a failure state is lost.
        unfailed = self._entries(q * ~self.failure[self.target]) * staying
        return np.column_stack([states, unfailed.sum(axis=1)])

    def _entries(self, q: Spectra) -> Spectra:
        """Solve v = e + v Q. Leaves have no transition among them, so they drop out by one product."""
        leaf, core = self.leaf, ~self.leaf
        place = np.where(leaf, leaf.cumsum(), core.cumsum()) - 1

        def block(rows: Flags, columns: Flags) -> Spectra:
            matrix = np.zeros((len(q), rows.sum(), columns.sum()), dtype=complex)
            held = rows[self.source] & columns[self.target]
            matrix[:, place[self.source[held]], place[self.target[held]]] = q[:, held]
            return matrix

        outward, identity = block(core, leaf), np.eye(self.core_size)
        system = identity - block(core, core) - outward @ block(leaf, core)
        solved = np.linalg.solve(system.swapaxes(1, 2), identity[place[self.start]])
        entries = np.empty((len(q), self.size), dtype=complex)
        entries[:, core], entries[:, leaf] = solved, (solved[:, None, :] @ outward)[:, 0]
        return entries


def _independent_states(edges: Flags, start: int) -> Flags:
    """Many states with no transition among them, without the initial one. Fleets are mostly stars."""
    linked = edges | edges.T
    chosen = np.zeros(len(edges), dtype=bool)
    for i in np.argsort(linked.sum(axis=1), kind="stable"):
        chosen[i] = i != start and not linked[i, i] and not (linked[i] & chosen).any()
    return chosen


def _quickest_usual_stay(chain: Chain) -> float:
    """The least, over states, of the median Θ_ij. A lasting rhythm is made of usual stays, not rare ones."""
    medians = [
        np.quantile(means[means > 0], 0.5, weights=p[means > 0], method="inverted_cdf")
        for p, means in zip(chain.probabilities, chain.mean_hours, strict=True)
        if means.any()
    ]
    return float(min(medians, default=np.inf))
