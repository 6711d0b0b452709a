// How the manuscript reads the results, and how it looks.
#let results = sys.inputs.results + "/paper/"
#let made = json(bytes(sys.inputs.provenance))
#let numbers = json(results + "numbers.json").numbers
#let rows(name) = csv(results + name + ".csv", row-type: dictionary)
#let claims = rows("claims")
#let facts = rows("facts").map(row => (row.name, row.text)).to-dict()

// Sets the tables' plain notation, such as Q_tail, with subscripts and italics.
#let typeset(words) = {
  show regex("_(half|tail|ν|c|[0-9])"): it => sub(it.text.slice(1).replace("half", "1/2"))
  show regex("\b[mNRQXGtk]\b|[ωκετρνμγφ]"): emph
  show regex(" [=≈→] "): it => it.text.replace(" ", "\u{a0}")
  words
}

#let number(name) = numbers.at(name).text
#let fact(name) = typeset(facts.at(name, default: "–"))
#let setting(study, case) = name => fact(study + "/" + case + "/" + name)
#let count(verdict, zero: 0) = {
  let found = claims.filter(claim => claim.verdict == verdict).len()
  if found == 0 { zero } else { found }
}

#let mark(verdict) = {
  let colour = if verdict in ("reproduced", "passed") { rgb("#0b6b4f") } else if verdict == "partly" {
    rgb("#9a5b00")
  } else { rgb("#b0161e") }
  text(colour, weight: "semibold", verdict)
}

// A claim's place in the table of claims, with its verdict.
#let claim(name) = {
  let index = claims.position(claim => claim.name == name)
  [claim~#(index + 1), #mark(claims.at(index).verdict)]
}

#let plate(name, width: 100%, placement: top, caption) = [
  #figure(image(results + name + ".pdf", width: width), caption: caption, placement: placement) #label(name)
]

#let ruled(columns, heads, cells) = {
  set text(8.8pt)
  set par(justify: false, leading: 0.5em)
  set table.cell(breakable: false)
  table(
    columns: columns,
    align: left,
    inset: (x: 4pt, y: 3.8pt),
    stroke: (_, y) => (top: if y <= 1 { 0.6pt } else { 0.25pt + luma(190) }, bottom: 0.6pt),
    table.header(..heads.map(strong)),
    ..cells.flatten(),
  )
}

#let claims-table = ruled(
  (auto, auto, 1fr, 1.3fr, 5.6em),
  ([], [§], [Statement], [Evidence], [Verdict]),
  claims
    .enumerate(start: 1)
    .map(((index, row)) => (
      [#index],
      row.section,
      typeset(row.statement),
      typeset(row.evidence),
      [#mark(row.verdict)#if row.verdict == "partly" [ \ #row.held of #row.tests]],
    )),
)

#let checks-table = ruled(
  (1fr, 1fr, auto),
  ([Check], [Evidence], [Outcome]),
  rows("checks").map(row => (typeset(row.statement), typeset(row.evidence), mark(row.verdict))),
)

#let stamp = {
  let project = made.git.project
  let commit = if project != none [, at commit #raw(project.commit.slice(0, 10))#if project.dirty [ with uncommitted changes]]
  let libraries = made.libraries.pairs().map(((name, version)) => name + "\u{a0}" + version).join(", ")
  text(8.5pt)[
    Built at #made.time by phasehop #made.version#commit, on #made.platform with #libraries.
    `phasehop provenance paper.pdf` traces this file to its shards, and `phasehop verify` recomputes a sample of them.
  ]
}

#let article(title, subtitle, abstract, body) = {
  set document(title: title)
  set page(paper: "a4", margin: (x: 2.1cm, y: 2.2cm), numbering: "1")
  set text(10pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.58em, spacing: 0.95em)
  set heading(numbering: "1")
  set math.equation(numbering: "(1)")
  set figure.caption(separator: [. ])
  show heading: set text(11.5pt)
  show heading: set block(above: 1.4em, below: 0.8em)
  show figure.caption: it => align(left, text(8.8pt, par[*#it.supplement #context it.counter.display().* #it.body]))
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.where(kind: table): set block(breakable: true)
  show figure.where(kind: image): set block(spacing: 1.5em)
  show figure.where(kind: table): set block(above: 1.3em)
  show figure.caption: set block(sticky: true)
  align(center)[#text(17pt, title) \ #v(0.2em) #text(11pt, subtitle)]
  pad(x: 1.2cm, y: 0.6em, text(9.5pt, abstract))
  body
}
