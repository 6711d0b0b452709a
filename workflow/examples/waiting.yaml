# Precision against waiting shape: snakemake --cores all --configfile workflow/examples/waiting.yaml
#
# The times between intrinsic steps are gamma distributed with shape a. The paper's Poisson clock has a = 1,
# and a step made of a hidden stages is more regular. One oscillator has Q_tail = 1/(2π tan(π/(m a))) ≈ m a/(2π²),
# so more regular steps are worth as much as more states.
seed: 1
outdir: results/waiting
studies:
  precision:
    description: The quality factor of one oscillator grows in proportion to the waiting shape.
    measure: quality
    engine: [ssa, lna]
    omega: 1
    waiting_shape: [1, 2, 4, 8, 16]
    m: [5, 20]
    precision: 3%  # run each point until its standard error is this small
