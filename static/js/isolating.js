// Keeps a name in a right-to-left script from reordering the numbers and names beside it, with Unicode's invisible
// isolates. Only text that is shown gets them, never a value. reports/isolating.py has the same pattern for the PDF.

const LETTER = String.raw`[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]`;
const WORD = String.raw`${LETTER}(?:${LETTER}|[0-9\u200c-\u200f])*['’]?`;
const CODE = "(?:[A-Z]?[0-9]+[A-Z]?|[A-Z])(?![A-Za-z0-9%]|[.,:][0-9])"; // 2 or B7, but not 45%, 1,200 or 08:00
const WORDS = `${WORD}(?:(?: ?[-–/] ?| #?|[."])(?:${WORD}|${CODE}))*`;
const NAME = new RegExp(String.raw`${WORDS}(?: ?\(${WORDS}\))*`, "gu");
const IN_JSON = /\\u(0[5-8]|fb|fe|d80[23]|d83[ab])/; // such a letter, in the data of a chart, a map or a grid
const VALUES = "script, style, textarea, option:not([value])";

export const asTyped = (text) => text.replace(/[\u2067\u2069]/g, "");

function isolate(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  for (let node = root; node; node = walker.nextNode()) {
    if (node.nodeType !== Node.TEXT_NODE || node.data.search(NAME) < 0 || node.parentElement?.closest(VALUES)) continue;
    node.data = asTyped(node.data).replace(NAME, "\u2067$&\u2069");
  }
}

// A name that is copied into a form or a spreadsheet must still be the same name.
function copyAsTyped(event) {
  const text = getSelection().toString();
  if (event.defaultPrevented || text === asTyped(text)) return;
  event.clipboardData.setData("text/plain", asTyped(text));
  event.preventDefault();
}

const text = document.documentElement.textContent;
if (text.search(NAME) >= 0 || IN_JSON.test(text)) {
  isolate(document.documentElement);
  new MutationObserver((changes) => changes.forEach((change) => change.addedNodes.forEach(isolate)))
    .observe(document.body, { childList: true, subtree: true });
  document.addEventListener("copy", copyAsTyped);
}
