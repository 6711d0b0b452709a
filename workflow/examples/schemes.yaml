# The four coupling schemes: snakemake --cores all --configfile workflow/examples/schemes.yaml
#
# They share the Kuramoto drift, and differ in the noise that coupling adds. The rectified schemes add none
# once phases agree. `exchange` kicks two partners apart at once, which harms synchrony most.
seed: 1
outdir: results/schemes
studies:
  schemes:
    description: Synchrony of three detuned oscillators under each scheme. All tend to the Kuramoto value as m grows.
    measure: steady
    omega: {values: [0.5, 1, 1.5]}
    kappa: 1.5
    cases:  # each case adds its own settings to those above
      - engine: [ssa, exact]
        scheme: [independent, rectified, rectified-sum, exchange]
        m: [3, 4, 6, 8, 12, 16, 24, 32, 48, 64]
        T: 5000
      - engine: kuramoto  # the limit m → ∞, in which the scheme doesn't matter
