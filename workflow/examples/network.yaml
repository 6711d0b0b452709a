# Your own network and frequencies: snakemake --cores all --configfile workflow/examples/network.yaml
# `phasehop check workflow/examples/network.yaml` says how each file was read.
#
# The circuit is invented: three fast pacemaker cells drive four slower followers through a relay.
seed: 1
outdir: results/network
studies:
  entrainment:
    description: >-
      The mean frequency of each cell. Strong coupling locks them all to the pacemakers in the Kuramoto model.
      With discrete phases, noise makes the followers slip.
    measure: frequency
    engine: [ssa, kuramoto]
    # Paths are relative to this file. The target of an edge listens to its source.
    # By default each node's input weights are scaled to sum to 1. `normalize: none` keeps them as they are.
    network: &wiring {file: network-edges.csv, directed: true}
    omega: &cells {file: network-frequencies.csv}  # matched to the nodes by name, so the order is free
    kappa: [0, 0.4, 2]
    m: 30
    T: 10000
  synchrony:
    description: Synchrony of the whole circuit. The more states, the sharper its onset.
    measure: steady
    engine: [ssa, kuramoto]
    network: *wiring  # YAML's way to repeat what &wiring marks
    omega: *cells
    kappa: {from: 0, to: 3, num: 16}
    m: [20, 50, 200]
    T: 2000
