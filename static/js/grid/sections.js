// Lots as a list of sections: the rows of a lot share its name and its total.

import { isTotal, keyOf } from "./paste.js";
import { NAMES, Sheet } from "./sheet.js";

export const [TYPES, SPACES] = [0, 1];

const HEADINGS = [
  [NAMES, /^(lots?|name|lot name)$/],
  [TYPES, /^(who may use it|(permit[ _])?types?|permits?)$/],
  [SPACES, /^spaces$/],
];
const kindOf = (text) => [...new Set(text.split(/[+;,]/).map(keyOf).filter(Boolean))].sort().join(";");

export class SectionSheet extends Sheet {
  constructor(grid) {
    super(grid);
    this.notes = grid.notes;
    this.choices = grid.choices;
  }

  lotId(row) {
    return this.rows[row].key.split(":")[0];
  }

  // A stored lot is renamed in all its rows at once.
  write(cells, typing = false) {
    const spread = ([row, column, text]) => {
      if (column !== NAMES || row >= this.rows.length || this.isNew(row)) return [[row, column, text]];
      const others = [...this.rows.keys()].filter((other) => other !== row && this.lotId(other) === this.lotId(row));
      return [row, ...others].map((each) => [each, NAMES, text]);
    };
    super.write(cells.flatMap(spread), typing);
  }

  describe(row, column) {
    if (column === TYPES) return `Join several with +. The permit types are: ${this.choices.join(", ")}.`;
    if (column === SPACES) return this.isNew(row) ? "" : "Empty this cell to remove the section.";
    return this.isNew(row) ? "Type a new lot’s name, or that of a lot above to add a section to it." : "Changing the name renames the whole lot.";
  }

  // Returns {cells} or {refusal}. A block that names lots is matched by lot and permit types, wherever it is pasted.
  place(block, row, column) {
    const roles = block[0].map((text) => HEADINGS.find(([, pattern]) => pattern.test(keyOf(text)))?.[0]);
    const isKind = (text) => text && (this.choices.some((name) => keyOf(name) === keyOf(text)) ||
      kindOf(text).split(";").every((part) => this.choices.some((name) => keyOf(name) === part)));
    const [top, ...body] = block;
    if (roles.includes(NAMES) && roles.includes(TYPES) && roles.includes(SPACES)) {
      const unknown = top.find((text, index) => text && roles[index] === undefined && !/total$|^more$/i.test(text));
      if (unknown) return { refusal: `There is no column called “${unknown}”. Import and export reads more columns.` };
      return this.match(body.map((line) => [NAMES, TYPES, SPACES].map((role) => line[roles.indexOf(role)] ?? "")));
    }
    const headings = top.slice(1).filter((text) => !isTotal(text));
    const isCorner = !top[0] || roles[0] === NAMES;
    if (body.length && headings.length && (headings.every(isKind) ? isCorner || column === NAMES && headings.length > 1 : roles[0] === NAMES)) {
      const unknown = headings.find((text) => !isKind(text));
      if (unknown !== undefined) return { refusal: `There is no permit type called “${unknown}”. Head the block Lot, Permit types and Spaces, or Lot and a column for each type.` };
      return this.match(body.flatMap((line) => top.flatMap((kind, index) => (index && !isTotal(kind) ? [[line[0], kind, line[index] ?? ""]] : []))), true);
    }
    const width = Math.max(...block.map((line) => line.length));
    if (width === 3 && column === NAMES) {
      if (block.some((line) => /^[\d\s.,]+$/.test(line[1] ?? ""))) return { refusal: "Copy the headings too, so that each number finds its permit type." };
      return this.match(block.map(([lot, kind = "", spaces = ""]) => [lot, kind, spaces]));
    }
    if (column + width > this.columns.length) return { refusal: "The block is too wide. Copy its headings too, or paste lot, permit types and spaces into the first column." };
    if (column === NAMES) {
      if (width > 1) return { refusal: "Copy three columns: lot, permit types and spaces." };
      const known = new Set(this.rows.map((_, index) => keyOf(this.value(index, NAMES))));
      const names = (roles[0] === NAMES ? body : block).flat().filter((name) => !known.has(keyOf(name)) && !isTotal(name));
      return { cells: names.map((name, index) => [this.rows.length - 1 + index, NAMES, name]) };
    }
    const lines = roles.every((role, index) => role === column + index) ? body : block;
    if (row + lines.length > this.rows.length) return { refusal: `The block has ${lines.length} rows, and there are only ${this.rows.length - row} from here.` };
    return { cells: lines.flatMap((line, down) => line.map((text, across) => [row + down, column + across, text])) };
  }

  // `lines` are [lot, permit types, spaces]. In a table with a column per type, most blanks stand for no section.
  match(lines, hasBlanks = false) {
    const key = (lot, kind) => `${keyOf(lot)}\t${kindOf(kind)}`;
    const rows = new Map(this.rows.map((_, row) => [key(this.value(row, NAMES), this.value(row, TYPES)), row]));
    const [cells, seen] = [[], new Set()];
    let spare = this.rows.length - 1;
    let lot = "";
    for (const [name, kind, spaces] of lines) {
      if (!name && !spaces) continue;
      lot = name || lot; // a list often names a lot on its first row only
      if (!lot) return { refusal: "The first row of the block names no lot." };
      if (isTotal(lot) || isTotal(kind)) continue;
      if (seen.has(key(lot, kind))) return { refusal: `“${lot}, ${kind}” is in the block twice.` };
      seen.add(key(lot, kind));
      let row = rows.get(key(lot, kind));
      if (row === undefined) {
        if (hasBlanks && /^[-–—]?$/.test(spaces)) continue;
        row = rows.get(key(lot, "")); // a lot that has no section yet
        rows.delete(key(lot, ""));
        if (row === undefined) cells.push([(row = spare++), NAMES, lot]);
        cells.push([row, TYPES, kind]);
      }
      cells.push([row, SPACES, spaces]);
    }
    return { cells };
  }
}
