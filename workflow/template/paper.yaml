
# results/paper/paper.pdf is built from this file. Named values also go to numbers.tex, for LaTeX.
manuscript: paper.typ
numbers:
  bestM: {study: pair, column: m, where: {engine: exact, kappa: 0.2}, at_max: R}
  onsetR: {study: onset, column: R, where: {m: 40, kappa: 8}}
tables:
  onset: {study: onset, columns: [kappa, R], where: {m: 40}}
