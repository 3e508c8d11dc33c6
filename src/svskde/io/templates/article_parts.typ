// The article's look, and its figures and tables. article.typ has the words.

#let content = json("content.json")
#let accent = rgb("#1f5a96")
#let faint = luma(75)
#let shades = (
  supported: rgb("#cfe6f5"),
  mixed: rgb("#f6edc4"),
  "not supported": rgb("#fad5c5"),
  "not run": luma(230),
)
// Figures are drawn this wide, a little wider than the text.
#let full-width = 7.2in

// A computed sentence is plain text. This sets its signs, powers and indices as a journal would.
#let prose(words) = {
  let set-out = words
    .replace(regex("(^|[ (])-(\\d)"), found => found.captures.at(0) + "−" + found.captures.at(1))
    .replace(regex("\\b(\\d+(?:\\.\\d+)?)?e([+-])0?(\\d+)\\b"), found => {
      let (digits, sign, power) = found.captures
      (if digits == "1" { "" } else { digits + " × " }) + "10^(" + (if sign == "-" { "−" }) + power + ")"
    })
    .replace("'", "’")
    .replace(" = ", "\u{a0}=\u{a0}")
  show regex("\\^(\\([^)]*\\)|\\|S\\|)"): found => super(typographic: false, found.text.trim(regex("[\\^()]")))
  show regex("_[Sj]\\b"): found => sub(typographic: false, found.text.slice(1))
  set-out
}
#let sentences(items) = items.map(prose).join(" ")

#let layout(title, body) = {
  set document(title: title, author: "The svskde developers", date: none)
  set page(
    paper: "a4",
    margin: (x: 2cm, top: 1.6cm, bottom: 1.9cm),
    footer: context text(8pt, fill: faint)[
      \[Re\] Sparse Variable Sharpening #h(1fr) #counter(page).display("1 / 1", both: true)
    ],
  )
  set text(font: "Libertinus Serif", size: 10pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.52em, spacing: 0.85em)
  set heading(numbering: "1.1")
  show heading: set text(fill: accent)
  show heading.where(level: 1): set text(12.5pt)
  show heading.where(level: 2): set text(10.5pt)
  show raw: set text(size: 0.98em)
  show link: set text(fill: accent)
  set figure(gap: 0.5em)
  show figure: set block(above: 1.3em, below: 1.3em)
  set place(clearance: 1.1em)
  show figure.caption: it => block(width: 100%, align(left, text(8.7pt)[
    *#it.supplement #context it.counter.display(it.numbering).* #it.body
  ]))
  set table(stroke: none, inset: (x: 3.5pt, y: 2.1pt))
  show table: set text(8pt, number-width: "tabular")
  show table: set par(justify: false)
  body
}

#let source(name) = {
  let item = content.sources.at(name)
  linebreak()
  text(8pt, fill: faint)[#box[Data: #raw(item.path).] #box[Rebuild: #raw(item.command)]]
}

// What the paper numbers keeps its number. What is ours gets a letter.
#let numbered(kind, number) = if number == none {
  (kind: kind, numbering: "A")
} else {
  (kind: "paper's " + kind, numbering: _ => str(number))
}

#let picture(name, number: none, size: 100%, placement: none) = if name in content.captions [
  #figure(
    block(width: full-width * size, image(name + ".pdf", width: 100%)),
    caption: prose(content.captions.at(name)) + source(name),
    supplement: [Figure],
    placement: placement,
    ..numbered("figure", number),
  ) #label(name)
]

#let exhibit(name, body, caption, number: none) = [
  #figure(
    body,
    caption: figure.caption(caption + source(name), position: top),
    supplement: [Table],
    ..numbered("table", number),
  ) #label(name)
]

#let ruled(header, cells, ..options) = table(
  ..options,
  table.hline(stroke: 0.7pt),
  table.header(..header.map(name => strong(prose(name)))),
  table.hline(stroke: 0.4pt),
  ..cells,
  table.hline(stroke: 0.7pt),
)

#let plain-table(rows, ..options) = ruled(rows.first(), rows.slice(1).flatten().map(prose), ..options)

#let entry(item) = {
  let marked(number, verdict) = if verdict == "differs" { strong(prose(number)) } else { prose(number) }
  table.cell(
    fill: if "differs" in (item.verdict, item.sd_verdict) { shades.at("not supported") },
    box(marked(item.value, item.verdict) + if item.sd != "" [~(#marked(item.sd, item.sd_verdict))]),
  )
}

#let part-table(part) = {
  let keys = part.labels.len()
  let lines(block) = block.lines.enumerate().map(((k, line)) => (
    ..block.labels.map(name => if k == 0 { name } else { "" }),
    text(fill: faint, line.source),
    ..line.entries.map(entry),
  ))
  ruled(
    (..part.labels, "", ..part.columns),
    part.blocks.map(lines).intersperse(table.hline(stroke: 0.2pt + luma(170))).flatten(),
    columns: keys + 1 + part.columns.len(),
    align: (x, _) => bottom + if x <= keys { left } else { right },
  )
}

// A config may ask for more rows or columns than a page holds. The table then shrinks.
#let fitted(body) = context {
  let size = measure(body)
  let factor = calc.min(1, full-width / size.width, 8.5in / size.height)
  scale(factor * 100%, reflow: true, block(width: size.width, body))
}

#let paper-table(number) = {
  let name = "table" + str(number)
  if name in content.tables {
    let item = content.tables.at(name)
    let body = fitted(stack(spacing: 0.6em, ..item.parts.map(part-table)))
    exhibit(name, body, prose(item.caption), number: number)
  }
}

#let tag(verdict) = box(fill: shades.at(verdict), inset: (x: 2.5pt), outset: (y: 2pt), radius: 2pt, verdict)

#let points(kind) = for item in content.errata.filter(item => item.kind == kind) [
  #strong(prose(item.point) + ".") #prose(item.evidence)

]
