// Small conveniences for every page. Forms work without them.

import { holdIfRefused } from "./holding.js";

// data-only-for="method=ceiling" shows a field only while that choice is made.
for (const input of document.querySelectorAll("[data-only-for]")) {
  const [name, values] = input.dataset.onlyFor.split("=");
  const wrapper = input.form.querySelector(`#div_${input.id}`);
  const update = () => {
    const wanted = values.split(",").includes(input.form.elements[name].value);
    wrapper.hidden = !wanted && !input.classList.contains("is-invalid");
  };
  input.form.addEventListener("change", update);
  update();
}

// data-chooses="method=ceiling" makes that choice when somebody types in the field.
for (const input of document.querySelectorAll("[data-chooses]")) {
  const [name, value] = input.dataset.chooses.split("=");
  input.addEventListener("input", () => (input.form.elements[name].value = value));
}

// Choosing a what-if that takes spaces from the plan in force proposes rehousing.
for (const select of document.querySelectorAll("select[data-closures]")) {
  select.addEventListener("change", () => {
    const { purpose } = select.form.elements;
    if (select.value && select.dataset.closures.split(",").includes(select.value)) purpose.value = "rehouse";
    else if (purpose.value === "rehouse") purpose.value = "release";
  });
}

// A permit type may also use only types of its own kind. One that is ticked stays in sight, to be unticked.
for (const group of document.querySelectorAll("#div_id_also_uses")) {
  const boxes = [...group.querySelectorAll("input")];
  const kinds = JSON.parse(boxes[0].dataset.kinds);
  const update = () => {
    const kind = boxes[0].form.elements.reserved.value;
    for (const box of boxes) box.parentElement.hidden = kinds[box.value] !== kind && !box.checked;
    group.hidden = boxes.every((box) => box.parentElement.hidden);
  };
  for (const radio of boxes[0].form.elements.reserved) radio.addEventListener("change", update);
  update();
}

for (const button of document.querySelectorAll("[data-add-to]")) {
  const prefix = button.dataset.addTo;
  const template = document.querySelector(`[data-formset="${prefix}"] template`);
  const total = button.form.elements[`${prefix}-TOTAL_FORMS`];
  button.addEventListener("click", () => {
    template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("__prefix__", total.value++));
    template.previousElementSibling.querySelector("input")?.focus();
  });
}

for (const button of document.querySelectorAll("[data-tick]")) {
  button.addEventListener("click", () => {
    for (const box of button.closest("fieldset").querySelectorAll("input")) box.checked = Boolean(button.dataset.tick);
  });
}

for (const button of document.querySelectorAll("[data-copy]")) {
  button.addEventListener("click", async () => {
    const input = document.getElementById(button.dataset.copy);
    input.select();
    // Over plain HTTP there is no clipboard to write to, and the selection has to do.
    const copied = await navigator.clipboard?.writeText(input.value).then(() => true, () => false);
    button.textContent = copied ? "Copied" : "Press Ctrl+C";
  });
}

// The server would cut off a far too large upload before it could explain.
for (const input of document.querySelectorAll("[data-max-bytes]")) {
  const most = Number(input.dataset.maxBytes);
  input.form.addEventListener("submit", (event) => {
    const sizes = [...input.files].map((file) => file.size);
    const fits = sizes.reduce((a, b) => a + b, 0) <= most;
    input.setCustomValidity(fits ? "" : `One upload may have ${most / 2 ** 20} MB. Split it up.`);
    if (!input.reportValidity()) event.preventDefault();
  });
}

// A form is sent once, however often its button is clicked.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (form.dataset.sent) return event.preventDefault();
  form.dataset.sent = "yes";
  const button = event.submitter;
  const label = button?.textContent;
  if (button?.dataset.busy) button.textContent = button.dataset.busy;
  const reset = () => {
    delete form.dataset.sent;
    if (button?.dataset.busy) button.textContent = label;
  };
  addEventListener("pageshow", reset, { once: true }); // the Back button restores the page as it was
  holdIfRefused(form, reset);
});

for (const menu of document.querySelectorAll("details.menu")) {
  document.addEventListener("click", (event) => {
    if (!menu.querySelector("summary").contains(event.target)) menu.open = false;
  });
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    menu.open = false;
    menu.querySelector("summary").focus();
  });
}

document.querySelector("input.is-invalid, select.is-invalid")?.focus();

// A campus with no time zone has only the server's clock, and the phone in the lot knows better.
for (const form of document.querySelectorAll("[data-device-clock]")) {
  const now = new Date();
  const local = new Date(now - now.getTimezoneOffset() * 60_000).toISOString();
  form.elements.day.value = local.slice(0, 10);
  form.elements.time.value = local.slice(11, 16);
}
