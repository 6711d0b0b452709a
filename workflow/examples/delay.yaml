# Frequency against delay: snakemake --cores all --configfile workflow/examples/delay.yaml
#
# Each oscillator sees the other as it was a time τ ago. Locked in phase, Kuramoto oscillators then turn
# at the Ω that solves Ω = ω − κ sin(Ωτ). Noise weakens that shift, and more so with few states.
# Try delays up to 2: noise then tips the pair into antiphase, where it turns faster than ω.
seed: 1
outdir: results/delay
studies:
  slowing:
    description: Delayed coupling slows a pair of identical oscillators.
    measure: frequency
    engine: [ssa, kuramoto]
    N: 2
    omega: 1
    kappa: 1
    delay: {from: 0, to: 1, step: 0.1}
    m: [10, 30, 100]
    T: 5000
