"""A reporter gene driven by an exported oscillator, simulated outside phasehop.

    python workflow/examples/reporter_gene.py [FIGURE.png]

It needs python-libsbml and libroadrunner, which `make install` provides on x86-64 Linux. The gene is transcribed
while oscillator 0 is in the first half of its cycle, and the protein decays at a constant rate.
"""

import sys
from pathlib import Path

import libsbml
import numpy as np
import roadrunner
from matplotlib.figure import Figure

import phasehop as ph

M, OMEGA, PRODUCTION, DECAY = 40, 1.0, 60.0, 0.8


def with_reporter(sbml: str) -> str:
    """Add the species `reporter`, with a reaction that makes it and one that removes it."""
    document = libsbml.readSBMLFromString(sbml)
    model = document.getModel()
    reporter = model.getSpecies("x_0_1").clone()  # the same compartment and units, and an amount of 0
    reporter.setId("reporter")
    model.addSpecies(reporter)
    active = [f"x_0_{n}" for n in range(M // 2)]
    for name, rate in (("express", f"{PRODUCTION} * ({' + '.join(active)})"), ("decay", f"{DECAY} * reporter")):
        reaction = model.createReaction()
        reaction.setId(name)
        reaction.setReversible(False)
        reaction.setFast(False)
        (reaction.addProduct if name == "express" else reaction.addReactant)(reporter)
        for species in active if name == "express" else []:
            reaction.addModifier(model.getSpecies(species))
        reaction.createKineticLaw().setMath(libsbml.parseL3Formula(rate))
    return libsbml.writeSBMLToString(document)


def main(output: Path) -> np.ndarray:
    runner = roadrunner.RoadRunner(with_reporter(ph.export_sbml(ph.Model(m=M, omega=OMEGA))))
    runner.setIntegrator("gillespie")
    runner.integrator.seed = 1
    runner.integrator.variable_step_size = False
    result = np.array(runner.simulate(0, 400, 8001, ["time", "reporter", *(f"x_0_{n}" for n in range(M))]))
    t, reporter, state = result[:, 0], result[:, 1], result[:, 2:].argmax(axis=1)

    figure, shown = Figure(figsize=(7, 3.2), layout="constrained"), t <= 50
    top, bottom = figure.subplots(2, sharex=True)
    top.step(t[shown], np.sin(2 * np.pi * state[shown] / M), where="post", color="#0173b2", linewidth=1)
    top.set(ylabel=r"$\sin\theta$", title="A reporter gene that is on in the shaded half of each cycle")
    bottom.step(t[shown], reporter[shown], where="post", color="#029e73", linewidth=1)
    bottom.set(xlabel="$t$", ylabel="molecules", xlim=(0, 50))
    for ax in (top, bottom):
        ax.fill_between(t[shown], state[shown] < M // 2, step="post", color="0.9", transform=ax.get_xaxis_transform())
    output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(output, dpi=130)
    print(
        f"wrote {output}: {reporter.mean():.1f} molecules on average, where {PRODUCTION / DECAY / 2:.1f} are expected"
    )
    return reporter


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/reporter_gene/figure.png"))
