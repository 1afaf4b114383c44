// Everything that users typed arrives as JSON strings, which typst never reads as markup.
#let report = json(bytes(sys.inputs.report))
#let navy = rgb("#1f4e8c")
#let grey = rgb("#b6bfcc")
#let muted = rgb("#556173")
// By how serious a risk is.
#let inks = ("": navy, raised: rgb("#8a4b00"), high: rgb("#b3261e"))
#let tints = ("": rgb("#f2f5f9"), raised: rgb("#ffefc7"), high: rgb("#fbd9d6"))

#set document(title: "Parking plan for " + report.campus)
#set text(size: 10.5pt, lang: "en", number-type: "lining")
#set page(paper: report.paper, margin: 2cm, footer: context text(8.5pt, muted)[
  #report.campus #h(1fr) Page #counter(page).display("1 of 1", both: true)
])
#show heading: set text(13pt, navy)
#show heading: set block(above: 1.6em, below: 0.8em)

#let note(body) = block(fill: rgb("#fff4d9"), inset: 8pt, radius: 3pt, width: 100%, body)
#let small(body) = text(9pt, muted, body)
// Whatever stands between a heading and its table or chart goes to the next page with them.
#let lead(body) = block(sticky: true, body)
#let grouped(number) = {
  let digits = str(number)
  if digits.len() > 3 { grouped(digits.slice(0, -3)) + "," + digits.slice(-3) } else { digits }
}

// Each column is a label, whether it holds numbers, and the lengths of its longest and its average text.
#let data-table(data, numbers: 1.75cm) = {
  let needed((_, numeric, length, _)) = if numeric { calc.max(numbers, length * 0.17cm + 0.4cm) } else { length * 0.15cm + 0.4cm }
  let crowded = data.columns.map(needed).sum() > 17cm
  let widths = data.columns.enumerate().map(((index, column)) => {
    if column.at(1) { needed(column) - if crowded { 0.25cm } else { 0cm } }
    else if crowded { calc.clamp((column.at(2) + 2 * column.at(3)) / 3, 18, 60) * 1fr }
    else if data.columns.slice(0, index).all(column => not column.at(1)) { calc.max(column.at(2), 14) * 1fr } else { auto }
  })
  set text(if crowded { 8.5pt } else { 9.5pt })
  table(
    columns: widths,
    align: (x, y) => (if y == 0 { bottom } else { top }) + if data.columns.at(x).at(1) { right } else { left },
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + navy } else { 0.3pt + grey }),
    inset: (x, _) => {
      let gap = if crowded { 3.5pt } else { 5pt }
      let follows-number = x > 0 and data.columns.at(x - 1).at(1) and not data.columns.at(x).at(1)
      (left: if follows-number { gap + 4pt } else { gap }, right: gap, y: 4.5pt)
    },
    table.header(..data.columns.map(column => text(if crowded { 7.5pt } else { 8.5pt }, navy, strong(column.at(0))))),
    ..data.rows.flatten().zip(data.styles.flatten()).map(((words, style)) => {
      if style == "" { words }
      else if style == "under" { pad(left: 1em, words) }
      else { table.cell(fill: tints.at(style), text(inks.at(style), strong(words))) }
    }),
    ..data.totals.map(strong),
  )
}

// A short table stays in one piece, and an empty one is left out.
#let titled(part) = if part.table.rows.len() > 0 {
  block(breakable: part.table.rows.len() > 30, above: 1.6em)[
    = #part.title
    #for sentence in part.notes { lead(small(sentence)) }
    #data-table(part.table)
  ]
}

#let card(label, level, ..lines) = block(fill: tints.at(level), inset: 9pt, radius: 3pt, width: 100%, stack(spacing: 7pt, small(label), ..lines))

// Each row is a label and a value for each colour.
#let bars(rows, colours) = {
  let most = calc.max(1, ..rows.map(row => row.slice(1)).flatten())
  let bar(value, colour) = stack(
    dir: ltr,
    spacing: 3pt,
    rect(width: 88% * value / most, height: if colours.len() > 1 { 7pt } else { 10pt }, fill: colour),
    text(8pt, grouped(value)),
  )
  grid(
    columns: (24%, 1fr),
    align: (right + horizon, left + horizon),
    column-gutter: 7pt,
    row-gutter: 5pt,
    ..rows
      .map(row => (text(9pt, row.at(0)), stack(spacing: 1pt, ..row.slice(1).zip(colours).map(pair => bar(..pair)))))
      .flatten(),
  )
}

// Each row is a lot and, for each period, a text, a shade and whether it is the worst.
#let heat-map(periods, rows) = {
  let fills = ("#f6f8fc", "#dbe6f5", "#a9c3e6", "#3d6db0", "#142a47").map(rgb)
  let narrow = periods.len() > 7
  set text(if narrow { 6.5pt } else { 9.5pt })
  let patch((words, shade, worst)) = table.cell(
    fill: fills.at(shade),
    text(if shade > 2 { white } else { black }, if worst { strong(underline(words)) } else { words }),
  )
  let head(name) = {
    let label = text(if narrow { 7.5pt } else { 8.5pt }, navy, strong(name))
    if narrow { rotate(-90deg, reflow: true, box(width: 2.9cm, align(left, label))) } else { label }
  }
  table(
    columns: (if narrow { 2.9cm } else { 4cm }, ..periods.map(_ => 1fr)),
    align: (x, y) => (if y == 0 { bottom } else { horizon }) + if x == 0 { left } else { center },
    stroke: 0.8pt + white,
    inset: (x: if narrow { 1pt } else { 4pt }, y: if narrow { 3.5pt } else { 4.5pt }),
    table.header(text(8.5pt, navy, strong(report.place)), ..periods.map(head)),
    ..rows.map(((lot, patches)) => (lot, ..patches.map(patch))).flatten(),
  )
}

#let risk-curves(rows) = {
  let (width, height) = (9cm, 4.2cm)
  let strokes = (
    (paint: navy),
    (paint: rgb("#c2570c"), dash: "dashed"),
    (paint: rgb("#18794e"), dash: "dotted"),
    (paint: rgb("#7b3fa0"), dash: "dash-dotted"),
    (paint: muted, dash: "loosely-dashed"),
  ).map(style => (thickness: 1.3pt, ..style))
  set text(8.5pt)
  let plot = box(width: width, height: height, {
    for step in range(5) {
      place(dy: height * step / 4, line(length: width, stroke: 0.3pt + grey))
      place(dx: -28pt, dy: height * step / 4 - 3pt, box(width: 24pt, align(right)[#(100 - 25 * step)%]))
      let label = ("−10", "−5", "as planned", "+5", "+10").at(step)
      place(dx: width * step / 4 - 25pt, dy: height + 5pt, box(width: 50pt, align(center, label)))
    }
    for (row, stroke) in rows.zip(strokes) {
      let points = row.slice(1).enumerate().map(((i, risk)) => (width * i / (row.len() - 2), height * (1 - risk)))
      place(curve(stroke: stroke, curve.move(points.first()), ..points.slice(1).map(curve.line)))
    }
  })
  let keys = rows.zip(strokes).map(((row, stroke)) => (line(length: 22pt, stroke: stroke), row.first()))
  let legend = grid(columns: 2, gutter: 6pt, align: horizon, ..keys.flatten())
  pad(left: 30pt, top: 6pt, bottom: 16pt, grid(columns: (width, 1fr), gutter: 22pt, plot, legend))
}

#let periods-walks-and-risks() = [
  #if report.heat != none {
    block(breakable: report.heat.parts.first().at(1).len() > 25 or report.heat.parts.len() > 1, above: 1.6em)[
      = How full each #lower(report.place) gets in each period
      #lead(report.heat.sentence)
      #lead(small[#report.heat.key The worst is underlined.])
      #for part in report.heat.parts { heat-map(..part) }
    ]
    block(breakable: report.heat.sections.rows.len() > 25, above: 1.6em)[
      = The worst period of each section
      #data-table(report.heat.sections)
    ]
  }

  #if report.walks.len() > 0 {
    block(breakable: false, above: 1.6em)[
      = How far people walk
      #bars(report.walks, (navy,))
      #small[The buildings with the longest average walk:]
      #data-table(report.worst)
    ]
  }

  #for part in report.after_walks { titled(part) }

  #if report.sensitivity.len() > 0 {
    block(breakable: false, above: 1.6em)[
      = If the show-up rate is off
      Overflow risk with the same permits, if the show-up rate is wrong by up to ten points.
      #risk-curves(report.sensitivity)
    ]
  }

  #if report.trade_off.any(row => row.at(1) > 0) {
    block(breakable: false, above: 1.6em)[
      = Less overflow, or a shorter waiting list
      People who would wait if no section could exceed each chance of overflow.
      #bars(report.trade_off, (navy,))
    ]
  }

  #if report.gains.len() > 0 [
    = Where ten more spaces would help most
    #list(..report.gains)
  ]
]

// By the looks that outline.py gives them.
#let drawings = (
  figures: () => grid(columns: (1fr,) * report.figures.len(), gutter: 7pt, ..report.figures.map(((label, value, level)) => card(
    label, level, text(17pt, inks.at(level), strong(value)),
  ))),
  today_figures: () => {
    let tile((label, today, planned, level, _)) = card(
      label, level, [#text(12pt, muted)[#today →] #text(15pt, inks.at(level), strong(planned))],
    )
    grid(columns: (1fr,) * 3, gutter: 7pt, ..report.today.figures.map(tile))
    for (label, .., note) in report.today.figures { if note != "" { block(above: 7pt, small[#label. #note.replace("\n", " ")]) } }
  },
  largest_changes: () => if report.today.largest.rows.len() > 0 {
    if not report.today.is_all { lead(small[The largest changes. The others are listed further on.]) }
    data-table(report.today.largest)
  },
  spaces_and_permits: () => block(breakable: false, above: 1.6em)[
    = Spaces and permits
    #small(report.lots_note)
    #bars(report.lots, (grey, navy))
  ],
  periods_walks_and_risks: periods-walks-and-risks,
)

#let draw(look, content, leads-table) = {
  let paragraph = if leads-table { lead } else { par }
  if look == "table" { data-table(content) }
  else if look == "headline" { block(above: 1.4em, text(15pt, inks.at(report.level), strong(content.join(" ")))) }
  else if look == "strong" { paragraph(strong(content.join(" "))) }
  else if look == "paragraph" { paragraph(content.join(" ")) }
  else if look == "list" { list(spacing: 0.9em, ..content) }
  else if look == "warnings" { content.map(note).join() }
  else if look == "notes" { for sentence in content { if leads-table { lead(small(sentence)) } else { small(sentence) + parbreak() } } }
  else { drawings.at(look)() }
}

// A passage with a short table stays in one piece. One that is only an empty table and its notes is left out.
#let passage((title, style, blocks)) = {
  let is-table((look, _)) = look == "table"
  let body = {
    if title != "" { heading(title) }
    for (at, (look, content)) in blocks.enumerate() { draw(look, content, blocks.slice(at).any(is-table)) }
  }
  let rows = blocks.filter(is-table).map(((_, data)) => data.rows.len()).sum(default: none)
  if rows == none { body }
  else if rows > 0 or blocks.any(((look, _)) => look not in ("table", "notes")) {
    block(breakable: rows > if style == "permits" { 25 } else { 30 }, above: 1.6em, body)
  }
}

#text(22pt, navy, strong("Parking plan for " + report.campus)) \
#text(11pt, muted, report.subtitle)

#if sys.inputs.warning != "" { note(sys.inputs.warning) }

#report.summary.map(passage).join()

= Assumptions
#list(..report.assumptions)
#titled((title: "Permit types", notes: (), table: report.types))

#if report.rates.len() > 0 {
  block(breakable: report.rates.len() > 1 or report.rates.first().rows.len() > 25, above: 1.6em)[
    = Show-up rates by period
    #for part in report.rates { data-table(part, numbers: 2.15cm) }
  ]
}
