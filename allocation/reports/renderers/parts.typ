// Tables and charts. Every length is in em, so that report.typ can fit them to its pages by the size of the text.
#let navy = rgb("#1f4e8c")
#let grey = rgb("#b6bfcc")
#let muted = rgb("#556173")
// By how serious a risk is.
#let inks = ("": navy, raised: rgb("#8a4b00"), high: rgb("#b3261e"))
#let tints = ("": rgb("#f2f5f9"), raised: rgb("#ffefc7"), high: rgb("#fbd9d6"))
#let tones = (main: navy, light: rgb("#a9c3e6"), other: rgb("#e0a030"), bad: rgb("#b3261e"))

#let clamp(length, least, most) = calc.max(least, calc.min(length, most))
#let small(body) = text(0.85em, muted, body)
// Each entry is a sign and what it means.
#let key(entries) = small(entries.map(((sign, label)) => box[#box(sign, baseline: 0.05em) #label]).join(h(1em, weak: true)))
#let swatch(colour) = rect(width: 0.75em, height: 0.75em, fill: colour)

#let gap = 0.4em
#let column-head(label) = text(0.9em, navy, strong(label))

// Numbers never wrap, but a heading over them may. It needs a context.
#let natural-widths(data) = data.columns.enumerate().map(((at, (label, numeric))) => {
  let longest = (..data.rows, ..data.totals).map(row => row.at(at)).sorted(key: str.len).rev()
  let heads = if numeric and label.len() > 10 { label.split() } else { (label,) }
  let texts = (..longest.slice(0, calc.min(longest.len(), 3)).map(strong), ..heads.map(column-head))
  calc.max(..texts.map(each => measure(each).width), if heads.len() > 1 { 4.6em.to-absolute() } else { 0pt }) + (2.2 * gap).to-absolute()
})

// A page break never leaves fewer than three rows on their own: a cell with no width ties them together.
#let tied-table(widths, heads, rows, ..style) = {
  let count = rows.len()
  let spans = if count < 6 { (count,) } else { (3, ..(1,) * (count - 6), 3) }
  let ties = spans.map(span => (table.cell(rowspan: span, breakable: false, inset: 0pt, []), ..((),) * (span - 1))).join()
  table(columns: (..widths, 0pt), ..style, table.header(..heads, []), ..rows.zip(ties).flatten())
}

#let ruled(data, widths) = {
  let is-number(x) = data.columns.at(x, default: ("", false)).at(1)
  let cell((words, style)) = {
    if style == "" { words }
    else if style == "under" { pad(left: 1em, words) }
    else { table.cell(fill: tints.at(style), text(inks.at(style), strong(words))) }
  }
  tied-table(
    widths,
    data.columns.map(((label, _)) => column-head(label)),
    data.rows.zip(data.styles).map(((row, styles)) => row.zip(styles).map(cell)) + data.totals.map(row => row.map(strong)),
    align: (x, y) => (if y == 0 { bottom } else { horizon }) + if is-number(x) { right } else { left },
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + navy } else { 0.3pt + grey }),
    inset: (x, _) => (left: if x > 0 and is-number(x - 1) and not is-number(x) { 3 * gap } else { gap }, right: gap, y: 0.42em),
  )
}

// The room that numbers leave goes to the columns of words, the longer the more.
#let shared-out(data, widths, room) = {
  let spare = clamp((room - widths.sum()) / widths.len(), 0pt, 3em.to-absolute())
  data.columns.zip(widths).map((((_, numeric), width)) => {
    if numeric { width + spare } else { (calc.min(width, 0.45 * room) + 2em.to-absolute()) / 1pt * 1fr }
  })
}

// A long table that needs under half the width is set in two halves, side by side.
#let data-table(data, room) = text(0.92em, context {
  let (widths, between) = (natural-widths(data), 2em.to-absolute())
  let numbers = data.columns.zip(widths).filter((((_, numeric), _)) => numeric).map(array.last).sum(default: 0pt)
  if numbers > 0.75 * room {  // smaller text, so that the names keep some room
    let share = 0.75 * room / numbers
    return text(share * 1em, ruled(data, shared-out(data, widths.map(width => share * width), room)))
  }
  if data.rows.len() < 14 or 2 * widths.sum() + between > room { return ruled(data, shared-out(data, widths, room)) }
  let middle = calc.ceil((data.rows.len() + data.totals.len()) / 2)
  let half(from, to, totals) = ruled(
    data + (rows: data.rows.slice(from, to), styles: data.styles.slice(from, to), totals: totals),
    shared-out(data, widths, (room - between) / 2),
  )
  grid(columns: (1fr, 1fr), gutter: between, half(0, middle, ()), half(middle, none, data.totals))
})

// A table with a bar after each row's name. Lengths and marks are shares of the longest bar.
#let bars(chart, room) = {
  let mark = line(angle: 90deg, length: 1.15em, stroke: 0.9pt)
  let bar((lengths, at)) = box(width: 100%, height: 0.65em, {
    let (thick, way) = if chart.is_grouped { (0.45em, ttb) } else { (0.8em, ltr) }
    let parts = lengths.zip(chart.tones).map(((share, tone)) => rect(width: share * 100%, height: thick, fill: tones.at(tone)))
    place(horizon, stack(dir: way, ..parts))
    if at != none { place(horizon, dx: at * 100%, mark) }
  })
  let entries = chart.key.map(((label, tone)) => (swatch(tones.at(tone)), label))
  if chart.mark_label != "" { entries.push((line(angle: 90deg, length: 0.8em, stroke: 0.9pt), chart.mark_label)) }
  if entries != () { block(sticky: true, below: 0.5em, key(entries)) }
  text(0.92em, context {
    let (data, second) = (chart.table, (row, cell) => (row.first(), cell, ..row.slice(1)))
    let widths = natural-widths(data)
    widths.at(0) = calc.min(widths.first(), calc.max(0.36 * room, 10em.to-absolute()))
    ruled(
      (
        columns: second(data.columns, ("", false)),
        rows: data.rows.zip(chart.bars).map(((row, each)) => second(row, bar(each))),
        styles: data.styles.map(row => second(row, "")),
        totals: (),
      ),
      second(widths, 1fr),
    )
  })
}

// Each row is a lot and, for each period, a text, a shade and whether it is the worst.
#let heat-map((heading, periods, rows), room) = {
  let fills = ("#f6f8fc", "#dbe6f5", "#a9c3e6", "#3d6db0", "#142a47").map(rgb)
  let narrow = periods.len() > 7
  set text(if narrow { 0.72em } else { 0.92em })
  let patch((words, shade, worst)) = table.cell(
    fill: fills.at(shade),
    text(if shade > 2 { white } else { black }, if worst { strong(underline(words)) } else { words }),
  )
  let head(name) = if narrow { rotate(-90deg, reflow: true, box(width: 10em, align(left, column-head(name)))) } else { column-head(name) }
  tied-table(
    (if narrow { 18% } else { 32% }, ..periods.map(_ => 1fr)),
    (column-head(heading), ..periods.map(head)),
    rows.map(((lot, patches)) => (lot, ..patches.map(patch))),
    align: (x, y) => (if y == 0 { bottom } else { horizon }) + if x == 0 { left } else { center },
    stroke: 0.8pt + white,
    inset: (x: if narrow { 1pt } else { gap }, y: 0.42em),
  )
}

// Each row is a section and its risks, from ten points under the show-up rate to ten over.
#let risk-curves(rows, room) = {
  let (width, height) = (room - 3.5em, 9em)
  let strokes = (
    (paint: navy),
    (paint: rgb("#c2570c"), dash: "dashed"),
    (paint: rgb("#18794e"), dash: "dotted"),
    (paint: rgb("#7b3fa0"), dash: "dash-dotted"),
    (paint: muted, dash: "loosely-dashed"),
  ).map(style => (thickness: 1.3pt, ..style))
  pad(left: 2.6em, top: 0.4em, bottom: 1em, box(width: width, height: height, {
    for step in range(5) {
      place(dy: height * step / 4, line(length: width, stroke: 0.3pt + grey))
      place(dx: -2.8em, dy: height * step / 4 - 0.3em, box(width: 2.4em, align(right, small[#(100 - 25 * step)%])))
      let label = ("−10", "−5", "as planned", "+5", "+10").at(step)
      place(dx: width * step / 4 - 3em, dy: height + 0.5em, box(width: 6em, align(center, small(label))))
    }
    for (row, stroke) in rows.zip(strokes) {
      let points = row.slice(1).enumerate().map(((i, risk)) => (width * i / (row.len() - 2), height * (1 - risk)))
      place(curve(stroke: stroke, curve.move(points.first()), ..points.slice(1).map(curve.line)))
    }
  }))
  key(rows.zip(strokes).map(((row, stroke)) => (pad(y: 0.25em, line(length: 2em, stroke: stroke)), row.first())))
}
