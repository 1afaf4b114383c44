// Everything that users typed arrives as JSON strings, which typst never reads as markup.
#import "parts.typ": *
#import "map.typ": least-height, plan-map
#let report = json(bytes(sys.inputs.report))
#let (side, head, foot) = (1.8cm, 1.6cm, 1.9cm)

#set document(title: report.title)
#set text(lang: "en", number-type: "lining", fill: rgb("#1c2533"))
#set par(leading: 0.55em, spacing: 0.8em)
#set list(spacing: 0.7em)
#set enum(spacing: 0.7em, numbering: number => text(navy, strong[#number.]))
#set page(paper: report.paper, margin: (x: side, top: head, bottom: foot), footer: context text(8pt, muted, grid(
  columns: (1fr, auto), gutter: 2em, report.title, [Page #counter(page).display("1 of 1", both: true)],
)))
#show heading: set text(navy)
#show heading: set block(above: 0pt, below: 0.6em)
#show regex("\d (ft|m)\b"): length => length.text.replace(" ", "\u{a0}")
// A very long word may break anywhere.
#show regex("[\w/.+&,-]{30,}"): word => word.text.clusters().join(sym.zws)

// By the looks in pdf_parts.py. Each takes its content and the width that there is.
#let looks = (
  text: (words, _) => par(words),
  lead: (words, _) => block(sticky: true, words),
  note: (words, _) => par(small(words)),
  list: (items, _) => list(..items),
  steps: (items, _) => enum(..items),
  table: data-table,
  bars: bars,
  heat: heat-map,
  curves: risk-curves,
)

// One column of topics, or two side by side.
#let between = 2em
#let row(columns, width, map-height: none) = context {
  let width = (width - between.to-absolute() * (columns.len() - 1)) / columns.len()
  let one((title, blocks)) = {
    if title != "" { heading(level: 2, title) }
    for (look, content) in blocks {
      if look == "map" { plan-map(content, width, height: map-height) } else { looks.at(look)(content, width) }
    }
  }
  let column(topics) = topics.map(one).join(v(1.5em, weak: true))
  if columns.len() == 1 { column(columns.first()) } else { grid(columns: (1fr, 1fr), gutter: between, ..columns.map(column)) }
}

#let verdict = {
  let warn(words) = block(fill: rgb("#fff4d9"), inset: 0.7em, radius: 3pt, width: 100%, words)
  block(below: 0.9em, text(1.4em, heading(level: 1, report.title)))
  block(width: 100%, stroke: (bottom: 1pt + navy), inset: (bottom: 0.7em), below: 1.3em, text(muted, report.subtitle))
  (report.what_if, sys.inputs.warning).filter(words => words != "").map(warn).join()
  block(above: 1.1em, below: 0.9em, text(1.45em, inks.at(report.level), strong(report.verdict)))
  if report.steps != "" { text(1.1em, par(report.steps)) }
  if report.baseline != "" { block(above: 1.3em, below: 0.5em, small(report.baseline)) } else { v(0.5em) }
  context {
    let lines = report.figures.map(((label, value, against, level)) => (
      text(0.8em, label), text(1.5em, inks.at(level), strong(value)), text(0.8em, muted, against),
    ))
    grid(
      columns: lines.map(each => (calc.max(5em.to-absolute(), ..each.slice(0, 2).map(line => measure(line).width)) + 1.3em.to-absolute()) / 1pt * 1fr),
      column-gutter: 0.5em,
      inset: (_, y) => (x: 0.6em, top: 0.65em, bottom: if y == 2 { 0.65em } else { 0pt }),
      fill: (x, _) => tints.at(report.figures.at(x).last()),
      ..array.zip(..lines).flatten(),
    )
  }
}

// The room that is left on a page with these parts, once the map has taken what it can use.
#let fit(parts, size, width, height) = {
  let spare = height + 1.5 * size - parts.map(part => measure(width: width, text(size, part.draw)).height + 1.5 * size).sum()
  let least = least-height.em * size
  let grown = parts.map(part => clamp(spare, 0pt, part.tallest-map - least)).sum()
  (parts: parts, spare: spare - grown, map-height: least + grown)
}

// Two pages, in the largest text that fits, and split where they come out most even.
#let brief() = context {
  let (width, height) = (page.width - 2 * side, page.height - head - foot)
  let parts = ((draw: verdict, tallest-map: 0pt), ..report.brief.map(columns => {
    let (look, data) = columns.first().first().blocks.first()
    let tallest = if look == "map" { width * calc.min(data.height / data.width + 0.1, 0.9) } else { 0pt }
    (draw: row(columns, width), tallest-map: tallest, columns: columns)
  }))
  // A map makes better use of spare room than large text does.
  let largest = if parts.any(part => part.tallest-map > 0pt) { 10.5pt } else { 12pt }
  let sizes = (12pt, 11pt, 10.5pt, 10pt, 9.5pt, 9pt, 8.5pt, 8pt, 7pt, 6pt, 4pt).filter(size => size <= largest)
  for size in sizes {
    let splits = range(1, parts.len()).map(at => (parts.slice(0, at), parts.slice(at)).map(some => fit(some, size, width, height)))
    let fitting = splits.filter(pages => size == sizes.last() or pages.all(each => each.spare >= 0pt))
    if fitting == () { continue }
    let pages = fitting.sorted(key: pages => calc.max(..pages.map(each => calc.abs(each.spare)))).first()
    return pages.map(((parts, spare, map-height)) => text(size, block(height: height, breakable: false, stack(
      spacing: 1.5 * size + clamp(spare / parts.len(), 0pt, 2 * size),
      ..parts.map(part => block(width: width, if part.tallest-map > 0pt { row(part.columns, width, map-height: map-height) } else { part.draw })),
    )))).join(pagebreak())
  }
}

#if sys.inputs.has_brief == "yes" { brief(); pagebreak() }

#set text(float(sys.inputs.appendix_size) * 1pt)
#text(1.2em, heading(level: 1)[Appendix])
#context for columns in report.appendix {
  let is-chart = columns.flatten().any(topic => topic.blocks.any(((look, _)) => look in ("bars", "curves")))
  block(above: 1.7em, breakable: not is-chart, row(columns, page.width - 2 * side))
}
// The last page's number, and how full it is.
#context [#metadata((here().page(), (here().position().y - head) / (page.height - head - foot))) <end>]
