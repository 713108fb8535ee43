"""MOICA in pictures: its operators on one small matrix, and a simplified run of its empires."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import moocore
import numpy as np

import tcqlib as tcq
from support.colours import ORANGE, PALETTE

ORDER, METHOD, WAY = range(3)
WIDTH, METHODS, WAYS = 7, 3, 2
ASSIMILATION, REVOLUTION = 0.35, 0.35  # Table 7
Matrices = dict[str, np.ndarray]


def blended(own: np.ndarray, donor: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The donor's cells under the mask. In the first row the other activities keep their order."""
    child = np.where(mask, donor, own)
    child[ORDER, ~mask] = [i for i in own[ORDER] if i not in donor[ORDER, mask]]
    return child


def operator_examples(seed: int) -> tuple[Matrices, Matrices]:
    """Each operator on all three rows, before the groups are repaired."""
    rng, place = np.random.default_rng(seed), np.arange(WIDTH)
    colony, other = (
        np.array([rng.permutation(WIDTH), *(rng.integers(n, size=WIDTH) for n in (METHODS, WAYS))])
        for _ in range(2)
    )
    masks = {
        "Assimilation": rng.permutation(WIDTH) < ASSIMILATION * WIDTH,
        "Crossover, one point": place >= 4,
        "Crossover, two points": (place >= 2) & (place < 5),
        "Crossover, uniform": rng.permutation(WIDTH) < WIDTH / 2,
    }
    blends = {name: blended(colony, other, mask) for name, mask in masks.items()}
    perturbed = colony.copy()
    perturbed[METHOD:, 1] = (colony[METHOD:, 1] + 1) % [METHODS, WAYS]
    perturbed[ORDER, [1, 5]] = colony[ORDER, [5, 1]]
    revolts = {  # between the second place and the sixth
        "Swap": colony[:, [0, 5, 2, 3, 4, 1, 6]],
        "Insertion": colony[:, [0, 2, 3, 4, 5, 1, 6]],
        "Reversion": colony[:, [0, 5, 4, 3, 2, 1, 6]],
        "Perturbation": perturbed,
    }
    first = {"Colony": colony}
    return first | {"Imperialist, or a second colony": other} | blends, first | revolts


def draw_genomes(genomes: Mapping[str, np.ndarray], columns: int = 3) -> None:
    """Three-row matrices. Cells that differ from the first one's are orange."""
    rows, first = -(-len(genomes) // columns), next(iter(genomes.values())).reshape(3, -1)
    _, axes = plt.subplots(rows, columns, figsize=(3.7 * columns, 1.3 * rows), squeeze=False)
    for ax in axes.flat:
        ax.set_axis_off()
    for ax, (title, genome) in zip(axes.flat, genomes.items(), strict=False):
        cells = genome.reshape(3, -1)
        table = ax.table(
            (cells + np.array([[1], [1], [0]])).astype(str).tolist(),
            np.where(cells == first, "0.92", ORANGE).tolist(),
            cellLoc="center",
            rowLabels=["activity", "method", "way"],
            bbox=(0.22, 0, 0.78, 1),
        )
        for cell in table.get_celld().values():
            cell.set_edgecolor("white")
        ax.set_title(title)


def _merit(values: np.ndarray) -> np.ndarray:
    """(10) and (11): the distance from the worst value, summed over the objectives."""
    return ((values.max(axis=0) - values) / np.maximum(np.ptp(values, axis=0), 1e-12)).sum(axis=1)


class World:
    """A country is a row of the problem's variables. An empire's country of most merit rules it."""

    def __init__(self, problem: tcq.Problem, countries: int, empires: int) -> None:
        self.problem, self.rng = problem, problem.rng
        self.countries = self._random(countries)
        self.values = self._values(self.countries)
        merit = _merit(self.values)
        rulers = np.argsort(-merit)[:empires]
        self.empire = self.rng.choice(empires, countries, p=merit[rulers] / merit[rulers].sum())
        self.empire[rulers] = range(empires)

    def _random(self, count: int) -> np.ndarray:
        return self.rng.uniform(self.problem.xl, self.problem.xu, (count, self.problem.n_var))

    def _values(self, countries: np.ndarray) -> np.ndarray:
        return self.problem.evaluate(countries, return_values_of=["F"])

    def empires(self) -> dict[int, np.ndarray]:
        """Each empire's countries, the imperialist first."""
        order = np.argsort(-_merit(self.values))
        return {k: order[self.empire[order] == k] for k in np.unique(self.empire)}

    def decade(self) -> None:
        for ruler, *colonies in self.empires().values():
            if colonies:
                self._renew(ruler, colonies)
        if len(empires := self.empires()) > 1:
            merit = _merit(self.values)
            power = {k: merit[members[0]] for k, members in empires.items()}
            loser = empires[weakest := min(power, key=power.__getitem__)]
            del power[weakest]
            chances = np.array(list(power.values()))
            # An imperialist that loses its last colony goes with it.
            lost = loser[-1:] if len(loser) > 2 else loser
            self.empire[lost] = self.rng.choice(list(power), p=chances / chances.sum())

    def _renew(self, ruler: int, colonies: list[int]) -> None:
        """Assimilation and revolution; then the best of the old and the new stay."""
        old = self.countries[colonies]
        new = np.where(self.rng.random(old.shape) < ASSIMILATION, self.countries[ruler], old)
        rebels = self.rng.random((len(old), 1)) < REVOLUTION
        new = np.where(rebels & (self.rng.random(old.shape) < 0.2), self._random(len(old)), new)
        values = np.vstack([self.values[colonies], self._values(new)])
        kept = moocore.pareto_rank(values).argsort(kind="stable")[: len(old)]
        self.countries[colonies], self.values[colonies] = np.vstack([old, new])[kept], values[kept]


def draw_empires(project: tcq.Project, seed: int) -> None:
    """40 countries in four empires, at three moments."""
    world = World(tcq.Problem(project, seed=seed), 40, 4)
    _, axes = plt.subplots(1, 3, figsize=(11.5, 3.5), sharex=True, sharey=True)
    for ax, (decade, steps) in zip(axes, {0: 0, 3: 3, 25: 22}.items(), strict=True):
        for _ in range(steps):
            world.decade()
        for k, members in world.empires().items():
            time, cost, _ = world.values[members].T
            ax.plot(time[1:], cost[1:], "o", color=PALETTE[k], markersize=4, alpha=0.7)
            ax.plot(time[0], cost[0], "*", color=PALETTE[k], markersize=16, mec="white", zorder=3)
        sizes = ", ".join(str(len(members) - 1) for members in world.empires().values())
        ax.set_title(f"Decade {decade}: {sizes} colonies")
        tcq.plots.label_objectives(ax, "time", "cost")
        ax.label_outer()
