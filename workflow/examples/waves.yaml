# Waves on a ring: snakemake --cores all --configfile workflow/examples/waves.yaml
#
# The start `spread` winds the phase once round the ring, which is a travelling wave. In the Kuramoto model
# it lasts for ever. With few states, noise makes neighbours slip past each other, and the wave breaks up.
seed: 1
outdir: results/waves
studies:
  waves:
    description: Phases on a ring of 64 oscillators. A travelling wave survives only if there are enough states.
    measure: trajectory  # drawn as space-time pictures for rings and lattices
    engine: [ssa, kuramoto]
    network: {kind: ring, k: 2}  # one neighbour on each side
    N: 64
    omega: 1
    kappa: 2
    m: [12, 60, 1000]
    initial: spread
    t: {from: 0, to: 40, step: 0.2}
