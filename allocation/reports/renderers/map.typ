// The map of a plan, from map_sketch.py. Positions are in the campus's unit, east and south of the top left corner.
#import "parts.typ": key, muted, navy, small

// By a lot's band of risk. The marks keep the bands apart in black and white.
#let lot-sign(band, size) = {
  let (fill, mark) = if band == none { (white, "") } else {
    (("#18794e", ""), ("#f0c93f", ""), ("#c2570c", "!"), ("#8f1d16", "!!")).at(band)
  }
  let sign = align(center + horizon, text(0.9 * size, white, weight: "bold", mark))
  rect(width: size, height: size, radius: size / 5, inset: 0pt, fill: rgb(fill), stroke: 0.4pt + muted, sign)
}
#let building-sign(size) = circle(radius: size / 2, fill: muted)

// Areas are left, top, right and bottom.
#let around((x, y), size) = (x - size / 2, y - size / 2, x + size / 2, y + size / 2)
#let overlap(a, b) = a.at(0) < b.at(2) and b.at(0) < a.at(2) and a.at(1) < b.at(3) and b.at(1) < a.at(3)

// The first area beside the sign that is free and inside the frame, if there is one.
#let free-area(sign, size, taken, width, height) = {
  let (left, top, right, bottom) = sign
  let (w, h) = (size.width + 3pt, size.height + 3.5pt)
  let (across, down) = ((left + right - w) / 2, (top + bottom - h) / 2)
  let beside = ((right, down), (left - w, down), (across, top - h), (across, bottom))
  let corners = ((right, top - h), (right, bottom), (left - w, top - h), (left - w, bottom))
  (beside + corners).map(((x, y)) => (x, y, x + w, y + h)).find(area => (
    area.at(0) >= 0pt and area.at(1) >= 0pt and area.at(2) <= width and area.at(3) <= height
      and not taken.any(other => overlap(area.zip((1, 1, -1, -1)).map(((edge, way)) => edge + way * 0.01pt), other))
  ))
}

// The longest of 1, 2 or 5 times a power of ten that fits.
#let scale-bar(scale, most, unit) = {
  let power = calc.pow(10, calc.floor(calc.log(most / scale)))
  let length = (5, 2, 1).map(step => step * power).find(length => length * scale <= most)
  let label = str(length).replace(regex("\B000$"), ",000") + " " + unit
  stack(dir: ltr, spacing: 3pt, rect(width: length * scale, height: 3pt, stroke: (top: none, rest: 0.7pt)), text(7pt, label + "    ↑ North"))
}

#let drawing(data, width, height) = {
  let (margin, foot) = (18pt, 6pt)
  let scale = calc.min((width - 2 * margin) / data.width, (height - 2 * margin - foot) / data.height)
  let at((x, y)) = (width / 2 + (x - data.width / 2) * scale, (height - foot) / 2 + (y - data.height / 2) * scale)
  let put(area, body) = place(top + left, dx: area.at(0), dy: area.at(1), body)
  for (start, end, share) in data.lines {
    let paint = navy.transparentize(78% - 30% * share)
    place(top + left, line(start: at(start), end: at(end), stroke: (thickness: 0.3pt + 2.6pt * share, paint: paint, cap: "round")))
  }
  let (large, little) = if data.lots.len() > 50 { (5.5pt, 2pt) } else { (9pt, 4pt) }
  let lots = data.lots.map(lot => (around(at(lot.at), large), text(7.5pt, weight: "bold", lot.name), lot-sign(lot.band, large)))
  let buildings = data.buildings.map(each => (around(at(each.at), little), text(6.5pt, muted, each.name), building-sign(little)))
  for (area, _, sign) in (lots + buildings).rev() { put(area, sign) }
  // A name covers no other name and no lot. A lot's may cover buildings, if it must.
  let taken = lots.map(array.first)
  let dots = if buildings.len() > 60 { () } else { buildings.map(array.first) }
  for (index, (sign, name, _)) in (lots + buildings).enumerate().filter(((_, each)) => measure(each.at(1)).width > 0pt) {
    let area = free-area(sign, measure(name), taken + dots, width, height - foot - 4pt)
    if area == none and index < lots.len() { area = free-area(sign, measure(name), taken, width, height - foot - 4pt) }
    if area != none {
      taken.push(area)
      put(area, box(inset: (x: 1.5pt, y: 1.75pt), radius: 2pt, fill: rgb("#f7f8fac0"), name))
    }
  }
  place(bottom + left, dx: 6pt, dy: -5pt, scale-bar(scale, width / 4, data.unit))
}

// With no height it is only being measured, and is not drawn.
#let least-height = 24em
#let plan-map(data, width, height: none) = {
  let frame = block.with(width: width, fill: rgb("#f7f8fa"), stroke: 0.4pt + rgb("#dde2ea"), radius: 3pt, below: 0.6em)
  if height == none { frame(height: least-height) } else { frame(height: height, context drawing(data, width, height)) }
  small[Overflow risk: ]
  key((
    ..data.key.map(((band, label)) => (lot-sign(band, 7pt), label)),
    ..if data.buildings != () { ((pad(y: 1pt, building-sign(4pt)), "Building"),) },
  ))
}
