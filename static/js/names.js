// Hundreds of lists with hundreds of names each would stall the page, so a list gets them when it is first used.

const known = JSON.parse(document.getElementById("known-names").textContent);

function fill({ target: select }) {
  if (!select.matches?.("select[data-names]")) return;
  const listed = new Set([...select.options].map((option) => option.value));
  const group = select.querySelector('optgroup[label="Others"]') ?? select.appendChild(document.createElement("optgroup"));
  group.label = "Others";
  for (const name of known[select.dataset.names]) {
    if (!listed.has(`=${name}`)) group.append(new Option(name, `=${name}`));
  }
  delete select.dataset.names;
}

for (const event of ["pointerdown", "focusin"]) document.addEventListener(event, fill);
