from sdfxl.engines.analysis.comparison import COMPARED, compare
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.simulation import SIMULATION, Simulation
from sdfxl.engines.exact.budget import budget
from sdfxl.functions.arguments import system_of
from tests.exact.random_tables import random_table


def test_exact_and_simulated_answers_agree_on_random_tables():
    covered = []
    for seed in range(1000, 1150):
        system = system_of(*random_table(seed, most_rows=5))
        with budget(states=3000):
            figures, _, disagreements = compare(system, 150.0, Simulation(8000, seed))
        assert not disagreements, f"seed {seed}: {random_table(seed, most_rows=5)}"
        for measure in COMPARED:
            if exact := figures.get((measure, MARKOV)):
                simulated = figures[measure, SIMULATION]
                covered.append(simulated.low - 1e-12 <= exact.value <= simulated.high + 1e-12)
    assert len(covered) > 400
    assert sum(covered) > 0.91 * len(covered)
