// Draws a sheet as a table of inputs. A large one has only the cells near the screen in the page.

import { element } from "../dom.js";
import { NAMES } from "./sheet.js";

const ROW_HEIGHT = 32;
const DRAW_WHOLE_BELOW = 1500; // cells
const SPARE = 6; // rows and columns drawn beyond each edge
const SUMMARY_WIDTH = 84;
const WIDEST_COLUMN = 200;

export class View {
  constructor(frame, sheet) {
    Object.assign(this, { frame, sheet, inputs: new Map(), window: null, redrawing: false });
    const phone = innerWidth < 600;
    this.nameWidth = phone ? 116 : 200;
    const usual = !sheet.summary ? 124 : phone || sheet.columns.length > 7 ? 96 : 108;
    this.columnWidth = Math.max(usual, headingWidth(frame, sheet.columns));
    frame.style.setProperty("--row-height", `${ROW_HEIGHT}px`);
    frame.style.scrollPadding = `46px 0 ${ROW_HEIGHT}px ${this.nameWidth}px`;
    frame.addEventListener("scroll", () => this.update());
    addEventListener("resize", () => this.update());
    this.update();
  }

  focus(row, column) {
    if (!this.inputs.has(`${row},${column}`)) {
      this.frame.scrollTop = row * ROW_HEIGHT - this.frame.clientHeight / 2;
      this.frame.scrollLeft = column * this.columnWidth - (this.frame.clientWidth - this.nameWidth) / 2;
      this.update();
    }
    const input = this.inputs.get(`${row},${column}`);
    input.focus({ preventScroll: true });
    input.select();
    input.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  update() {
    const { rows, columns } = this.sheet;
    const whole = rows.length * columns.length < DRAW_WHOLE_BELOW;
    const span = (offset, pixels, size, count, spare) => whole ? [0, count] : [
      Math.max(0, Math.min(count - 1, Math.floor(offset / size)) - spare),
      Math.min(count, Math.ceil((offset + pixels) / size) + spare),
    ];
    const visible = (spare) => [
      ...span(this.frame.scrollTop, innerHeight, ROW_HEIGHT, rows.length, spare),
      ...span(this.frame.scrollLeft, innerWidth, this.columnWidth, columns.length, spare),
    ];
    const [top, bottom, left, right] = visible(1);
    const drawn = this.window;
    if (!drawn || this.rowCount !== rows.length || top < drawn[0] || bottom > drawn[1] || left < drawn[2] || right > drawn[3]) {
      this.draw(visible(SPARE));
    }
  }

  // Brings the cells and totals into line with the sheet.
  refresh() {
    this.update();
    for (const input of this.inputs.values()) paint(this.sheet, input);
    for (const [cell, compute] of this.summaries) {
      cell.textContent = compute()?.toLocaleString("en", { maximumFractionDigits: 1 }) ?? "";
    }
  }

  draw([top, bottom, left, right]) {
    const { sheet, frame } = this;
    const active = frame.contains(document.activeElement) ? document.activeElement : null;
    const selection = [active?.selectionStart, active?.selectionEnd];
    const scroll = { top: frame.scrollTop, left: frame.scrollLeft };
    Object.assign(this, { window: [top, bottom, left, right], rowCount: sheet.rows.length, summaries: [] });
    this.inputs.clear();

    const shown = Array.from({ length: right - left }, (_, index) => left + index);
    const gaps = [left, sheet.columns.length - right].map((count) => count * this.columnWidth);
    const gap = (side) => (gaps[side] ? [element("td", { ariaHidden: "true" })] : []);
    const line = (first, middle, ...last) => element("tr", {}, first, ...gap(0), ...shown.map(middle), ...gap(1), ...last);
    const summed = (make) => (sheet.summary ? [make()] : []);
    const heading = (text) => element("th", { scope: "col", title: text }, element("span", {}, ...breakable(text)));
    const summaryName = sheet.summary === "total" ? "Total" : "Nearest";
    const noun = sheet.noun[0].toUpperCase() + sheet.noun.slice(1);

    const widths = [this.nameWidth, gaps[0], ...shown.map(() => this.columnWidth), gaps[1], sheet.summary && SUMMARY_WIDTH, 72].filter(Boolean);
    const body = element("tbody", {}, ...spacer(top));
    for (let row = top; row < bottom; row++) {
      const cell = (column) => element("td", {}, this.input(row, column));
      body.append(line(this.nameCell(row), cell, ...summed(() => this.summary(() => sheet.rowSummary(row))), this.details(row)));
    }
    body.append(...spacer(sheet.rows.length - bottom));
    const table = sized("width", widths.reduce((a, b) => a + b), element(
      "table",
      { ariaLabel: document.querySelector("h1").textContent },
      element("colgroup", {}, ...widths.map((width) => sized("width", width, element("col")))),
      element("thead", {}, line(heading(noun), (column) => heading(sheet.columns[column].label), ...summed(() => heading(summaryName)), heading("More"))),
      body,
      ...summed(() => element("tfoot", {}, line(
        element("th", { scope: "row" }, summaryName),
        (column) => this.summary(() => sheet.columnSummary(column)),
        this.summary(() => sheet.grandTotal()),
        element("td"),
      ))),
    ));

    this.redrawing = true;
    frame.replaceChildren(table);
    frame.scrollTo(scroll);
    this.refresh();
    const again = active?.place && this.inputs.get(String(active.place));
    again?.focus({ preventScroll: true });
    again?.setSelectionRange(...selection);
    this.redrawing = false;
  }

  nameCell(row) {
    const name = this.sheet.value(row, NAMES);
    if (this.sheet.growable) return element("th", { scope: "row" }, this.input(row, NAMES));
    return element("th", { scope: "row", className: "label", title: name }, name);
  }

  details(row) {
    const name = this.sheet.value(row, NAMES);
    const address = `${this.sheet.details}${this.sheet.rows[row].key}/`;
    const [text, link] = this.sheet.deletes
      ? ["Delete", { href: `${address}delete/`, ariaLabel: `Delete ${name}` }]
      : ["Details", { href: address, ariaLabel: `Details of ${name}` }];
    return element("td", { className: "details" }, this.sheet.isNew(row) ? "" : element("a", link, text));
  }

  summary(compute) {
    const cell = element("td", { className: "summary" });
    this.summaries.push([cell, compute]);
    return cell;
  }

  input(row, column) {
    const input = element("input", { type: "text", autocomplete: "off", spellcheck: false, place: [row, column] });
    input.readOnly = this.sheet.locked && column !== NAMES;
    if (column !== NAMES && this.sheet.summary === "total") input.inputMode = "numeric";
    input.setAttribute("aria-describedby", "grid-message");
    this.inputs.set(`${row},${column}`, input);
    return input;
  }
}

export function paint(sheet, input) {
  const [row, column] = input.place;
  const value = sheet.value(row, column);
  const missing = sheet.isMissing(row, column);
  const name = sheet.value(row, NAMES) || `New ${sheet.noun}`;
  if (input.value !== value) input.value = value;
  input.ariaLabel = `${name}, ${column === NAMES ? "name" : sheet.columns[column].label}`;
  input.ariaInvalid = String(Boolean(sheet.problem(row, column)));
  input.title = sheet.problem(row, column) ?? "";
  input.className = sheet.isChanged(row, column) ? "changed" : missing ? "needed" : value.endsWith("(guess)") ? "guess" : "";
  input.placeholder = column === NAMES ? `New ${sheet.noun}…` : missing ? "?" : sheet.hint(row, column);
  input.classList.toggle("capped", Boolean(value) && sheet.isCapped(row, column));
}

// A browser does not start a new line after a slash by itself.
function breakable(text) {
  return text.split("/").flatMap((part, index) => (index ? ["/", element("wbr"), part] : [part]));
}

// The room that the longest word of any heading needs, so that none is broken.
function headingWidth(frame, columns) {
  const pen = element("canvas").getContext("2d");
  pen.font = `600 ${0.8 * parseFloat(getComputedStyle(document.documentElement).fontSize)}px ${getComputedStyle(frame).fontFamily}`;
  const words = new Set(columns.flatMap(({ label }) => label.replaceAll("/", "/ ").split(" ")));
  return Math.min(WIDEST_COLUMN, Math.ceil(Math.max(0, ...[...words].map((word) => pen.measureText(word).width))) + 16);
}

function sized(dimension, pixels, node) {
  node.style[dimension] = `${pixels}px`;
  return node;
}

function spacer(rows) {
  return rows ? [sized("height", rows * ROW_HEIGHT, element("tr", { ariaHidden: "true" }, element("td")))] : [];
}
