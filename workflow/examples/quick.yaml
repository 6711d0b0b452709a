# A first run, in under 30 s: snakemake --cores all --configfile workflow/examples/quick.yaml
seed: 1
outdir: results/quick
studies:
  pair:
    description: Synchrony of two detuned oscillators. Below the critical coupling it peaks at a finite m.
    measure: steady
    engine: [ssa, exact]
    omega: {values: [0.75, 1.25]}
    kappa: [0.2, 1]
    m: {from: 2, to: 40, step: 1}
    T: 5000
