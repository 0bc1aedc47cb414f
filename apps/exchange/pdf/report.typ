// Sets the report's blocks in type. Its strings are only ever shown, never evaluated.

#let report = json(bytes(sys.inputs.report))
#let fonts = json(bytes(sys.inputs.fonts))
#let is-part = "part" in sys.inputs
#let width = report.paper.width * 1pt
#let small = report.paper.table_size * 1pt
#let (ink, quiet, rule) = (rgb("#1b2029"), rgb("#59616f"), rgb("#c4c9d2"))
#let (accent, risk, shade) = (rgb("#2457c5"), rgb("#b3261e"), rgb("#f1f3f6"))
#let priorities = (H: rgb("#f8d3d0"), M: rgb("#fcebbd"), L: rgb("#dcefdc"))
#let padding = 0.4 * small

// Typst lets a word that is wider than its room run over its neighbours, so such a word may break
// anywhere. Chinese, Japanese and Thai have no spaces, and break by rules of their own.
#let long-word(room) = regex(
  "[^ \n\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}]{" + str(calc.clamp(int(room / small / 1.4), 2, 24))
    + ",}|\p{Thai}{300,}",
)
#let part = regex("[^-/]+[-/]?|[-/]")
#let too-wide(word, room) = word.len() > 600 or measure(word).width > room
// A line may break at any spacing, but Typst drops spacing of exactly 0.
#let broken(word, room) = {
  let pieces = word.matches(part).map(found => found.text)
  pieces.map(it => if too-wide(it, room) { it.clusters() } else { it }).flatten().join(h(0.001pt))
}
#let fitted(string, room, pattern) = {
  let done = 0
  for found in string.matches(pattern) {
    if too-wide(found.text, room) {
      [#string.slice(done, found.start)#broken(found.text, room)]
      done = found.end
    }
  }
  [#string.slice(done)]
}
#let fit(string, room) = context fitted(string, room, long-word(room))

#let labelled(pairs, room, pattern) = {
  let one((label, value)) = {
    text(fill: quiet, fitted(label + ": ", room, pattern)) + fitted(value, room, pattern)
  }
  pairs.map(one).join(h(1.4em))
}

// Lets `parts.py` know on which page a row starts.
#let marked(cell) = [#metadata(none)<row>#cell]

#let data-table(spec) = context {
  let widths = spec.columns.map(column => column.width * 1pt)
  let count = widths.len()
  let rooms = widths.map(each => each - 2 * padding)
  let patterns = rooms.map(long-word)
  let styles = spec.columns.map(column => column.style)
  let across = widths.slice(1).sum(default: 0pt) - 2 * padding
  let wide-pattern = long-word(across)
  let aligns = styles.map(style => (number: right, priority: center).at(style, default: left))

  let cell(place, string) = {
    if string == "" { return [] }
    let body = fitted(string, rooms.at(place), patterns.at(place))
    let style = styles.at(place)
    if style == "priority" {
      table.cell(fill: priorities.at(string, default: none), body)
    } else if style == "flag" { text(fill: risk, body) } else { body }
  }
  let notes(pairs, span, ..more) = table.cell(
    colspan: span, align: left, ..more, labelled(pairs, across, wide-pattern),
  )
  let line(row) = {
    if row.group != none {
      let (title, about) = row.group
      let band = table.cell(colspan: count, fill: shade, align: left, strong(fit(title, across)))
      (table.header(level: 2, band),)
      // As a header, it is never left at the foot of a page. But a header has to fit on one.
      if about != () {
        let told = about.flatten().join()
        let short = told.len() < 1000 and told.split("\n").len() < 10
        let body = notes(about, count, fill: shade, breakable: not short)
        (if short { table.header(level: 3, repeat: false, body) } else { body },)
      }
    }
    let cells = row.cells.enumerate().map(((place, string)) => cell(place, string))
    if spec.at("goes_on", default: false) { cells.at(0) = marked(cells.first()) }
    if row.notes == () { cells } else {
      // The first cell spans the notes too, which keeps them on the page of their row.
      (table.cell(rowspan: 2, breakable: not row.whole, cells.first()), ..cells.slice(1))
      (notes(row.notes, count - 1, breakable: not row.whole),)
    }
  }

  set table.cell(breakable: false)
  table(
    columns: widths,
    align: aligns,
    inset: (x: padding, y: 0.45 * small),
    stroke: 0.4pt + rule,
    table.header(..spec.columns.zip(aligns).map(((column, side)) => table.cell(
      fill: rgb("#dfe3ea"), align: bottom + side, strong(column.title),
    ))),
    ..spec.rows.map(line).flatten(),
  )
}

#let chart(it) = {
  block(below: 0.6em, strong(it.title))
  // Typst does not resolve generic font names inside an SVG.
  let named = "font-family=\"" + fonts.map(name => "'" + name + "'").join(", ") + "\""
  let svg = it.svg.replace("font-family=\"sans-serif\"", named)
  image(bytes(svg), format: "svg", width: it.width * 1pt, alt: it.title)
}

#let risk-matrix(it, room) = {
  let each = (room - 12pt) / (it.across.len() + 1)
  let words(string) = fit(string, each - 2 * padding)
  block(below: 0.6em, strong(it.title))
  set text(size: small - 0.2pt)
  table(
    columns: (each,) * (it.across.len() + 1),
    align: center + horizon,
    inset: (x: padding / 2, y: 0.6 * small),
    stroke: 1pt + white,
    ..it.down.zip(it.lines).map(((level, line)) => (
      text(fill: quiet, words(level)),
      ..line.map(((letter, rows)) => table.cell(
        fill: priorities.at(letter),
        [#text(fill: quiet, letter) \ #strong(words(if rows == "" { " " } else { rows }))],
      )),
    )).flatten(),
    [],
    ..it.across.map(level => text(fill: quiet, words(level))),
  )
}

#let failure-net(it) = {
  let gap = 16pt
  let room = (width - gap * (it.columns.len() - 1)) / it.columns.len()
  let card(each) = block(
    width: 100%, inset: padding * 1.5, radius: 2pt, spacing: 3pt,
    fill: priorities.at(each.level, default: shade),
    stroke: if each.marked { 1.2pt + accent } else { 0.4pt + rule },
    [#strong(fit(each.name, room - 4 * padding)) \ #fit(each.note, room - 4 * padding)],
  )
  let arrow(column) = if column.boxes == () { [] } else { text(size: 1.5em, fill: quiet, sym.arrow.l) }
  set text(size: small)
  line(length: 100%, stroke: 0.4pt + rule)
  grid(
    columns: it.columns.map(_ => room).intersperse(gap),
    align: (x, y) => if calc.odd(x) { center + horizon } else { left + horizon },
    row-gutter: 4pt,
    ..it.columns.map(each => if each.boxes != () { text(fill: quiet, each.title) }).intersperse([]),
    ..it.columns.map(each => (each.boxes.map(card).join(), arrow(each))).flatten().slice(0, -1),
  )
}

// A long table's later pages have nothing else that says which table it is.
#let footer(continued) = text(size: small + 0.3pt, fill: quiet, grid(
  columns: (1fr, auto),
  column-gutter: 2em,
  report.footer,
  context {
    let section = continued()
    if section != none [#section, continued · ]
    [Page #here().page() of #counter(page).final().first()]
  },
))
#let section-from-earlier-page() = {
  let section = query(heading.where(level: 1).before(here())).last(default: none)
  if section != none and section.location().page() < here().page() { section.body }
}

#let kinds = (
  title: it => {
    grid(
      columns: (width * 0.68, 1fr),
      align: (left + bottom, right + bottom),
      row-gutter: 0.9em,
      text(fill: accent, strong(it.above)), strong(it.edition),
      text(size: 2em, strong(fit(it.text, width * 0.66))),
      grid.cell(align: top + right, text(fill: quiet, it.standing)),
    )
    line(length: 100%, stroke: 1pt + accent)
  },
  heading: it => {
    if it.new_page { pagebreak(weak: true) }
    heading(it.text)
  },
  subheading: it => heading(level: 2, it.text),
  paragraph: it => block(fit(it.text, width)),
  note: it => block(sticky: true, text(size: small + 0.6pt, fill: quiet, fit(it.text, width))),
  warning: it => block(
    width: 100%, inset: 0.7em, fill: rgb("#fdf4dc"), stroke: (left: 2pt + rgb("#b07b00")),
    fit(it.text, width - 20pt),
  ),
  facts: it => {
    let label-width = 12 * small
    let room = width / it.across - label-width
    grid(
      columns: (label-width, room) * it.across,
      row-gutter: 0.8em,
      ..it.pairs.map(((label, value)) => (
        text(fill: quiet, label), pad(right: 10pt, fit(value, room - 10pt)),
      )).flatten(),
    )
  },
  figures: it => grid(
    columns: (1fr,) * it.pairs.len(),
    column-gutter: 6pt,
    inset: 0.8em,
    fill: shade,
    ..it.pairs.map(((label, value)) => {
      block(below: 0.7em, text(size: 1.8em, strong(value)))
      text(fill: quiet, label)
    }),
  ),
  charts: it => block(breakable: false, grid(
    columns: (1fr,) * it.charts.len(),
    ..it.charts.map(chart),
  )),
  matrices: it => block(breakable: false, grid(
    columns: (width * it.share,) * it.matrices.len(),
    ..it.matrices.map(each => risk-matrix(each, width * it.share)),
  )),
  net: it => block(breakable: false, failure-net(it)),
  table: it => block(breakable: not it.whole, text(size: small, data-table(it))),
  footers: it => for section in it.continued { page(footer: footer(() => section), []) },
)

#set document(title: report.title)
// Ligatures would hide words from a reader's search.
#set text(font: fonts, size: report.paper.text_size * 1pt, fill: ink, ligatures: false)
#set par(leading: 0.5em, linebreaks: "simple")
#set block(spacing: 1em)
#show heading: set block(above: 1.4em, below: 0.8em)
#show heading.where(level: 1): set text(size: 1.35 * report.paper.text_size * 1pt, fill: accent)
#show heading.where(level: 2): set text(size: report.paper.text_size * 1pt)
#let side = ((a4: 297mm, a3: 420mm).at(report.paper.name) - width) / 2
#set page(
  paper: report.paper.name,
  flipped: true,
  margin: (x: side, top: 34pt, bottom: 44pt),
  // A part of a long report gets its footers when the parts are bound.
  footer: if not is-part { footer(section-from-earlier-page) },
)

#for each in report.blocks { kinds.at(each.kind)(each) }
#if sys.inputs.legend != "" { block(text(size: small, fill: quiet, sys.inputs.legend)) }
#if is-part {
  let pages(wanted) = query(wanted).map(each => each.location().page())
  context [#metadata((headings: pages(heading), rows: pages(<row>)))<pages>]
}
