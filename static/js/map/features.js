// Choosing a layer's features in the import preview. The tick boxes hold the choice, and the map mirrors them.

import { element } from "../dom.js";
import { asTyped } from "../isolating.js";
import { createMap } from "./base.js";

const KEPT = { color: "#1d3f72", weight: 2.5, dashArray: null, fillColor: "#7fa6dc", fillOpacity: 0.7 };
const LEFT_OUT = { color: "#5b6472", weight: 1.5, dashArray: "4 4", fillColor: "#fff", fillOpacity: 0.3 };
const MOST_TICKS = 150; // in view; more would hide the shapes

const layers = [...document.querySelectorAll(".feature-choice:has(.map)")].map((fieldset) => ({
  fieldset,
  ...JSON.parse(fieldset.querySelector("script").textContent),
}));

for (const layer of layers) {
  const { fieldset } = layer;
  const boxes = [...fieldset.querySelectorAll("[type=checkbox]")];
  for (const box of boxes) Object.assign(layer.features[box.value], { box, name: box.nextSibling.firstChild.data.trim() });
  for (const part of fieldset.querySelectorAll("[data-needs-script]")) part.hidden = false;
  fieldset.classList.add("with-map");
  setUpList(fieldset, boxes);
  // A map in a closed panel has no size to fit its features to.
  const watcher = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    watcher.disconnect();
    drawMap(layer);
  }, { rootMargin: "2000px" });
  watcher.observe(fieldset.querySelector(".map"));
}

function onTicks(fieldset, action) {
  fieldset.addEventListener("change", action);
  fieldset.querySelector("legend").addEventListener("click", action); // after All or None has done its work
  action();
}

// One Tab stop for the whole list, and the arrow keys within it.
function setUpList(fieldset, boxes) {
  const search = fieldset.querySelector("[type=search]");
  let shown = boxes;
  let stop = boxes[0];
  const stopAt = (box) => {
    stop.tabIndex = -1;
    stop = box ?? stop;
    stop.tabIndex = 0;
  };
  const count = () => {
    const found = search.value ? ` ${shown.length.toLocaleString("en")} found.` : "";
    const kept = boxes.filter((box) => box.checked).length;
    fieldset.querySelector("[role=status]").textContent = `${kept.toLocaleString("en")} of ${boxes.length.toLocaleString("en")} ticked.${found}`;
  };
  for (const box of boxes) box.tabIndex = -1;
  stopAt(stop);
  onTicks(fieldset, count);
  search.addEventListener("input", () => {
    const wanted = search.value.trim().toLowerCase();
    for (const box of boxes) box.parentNode.hidden = !asTyped(box.parentNode.textContent).toLowerCase().includes(wanted);
    shown = boxes.filter((box) => !box.parentNode.hidden);
    stopAt(shown[0]);
    count();
  });
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  const list = fieldset.querySelector(".scroll-list");
  list.addEventListener("focusin", (event) => event.target.type && stopAt(event.target));
  list.addEventListener("keydown", (event) => {
    const at = shown.indexOf(event.target);
    const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: shown.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    shown[to]?.focus();
  });
}

function drawMap(layer) {
  const { fieldset, features, buildings, background } = layer;
  const list = fieldset.querySelector(".scroll-list");
  const scenery = layers.filter((other) => other !== layer).flatMap((other) => other.features.map((each) => each.outline));
  const { map } = createMap(
    features.flatMap((each) => [each.at, ...each.outline.flat()]),
    fieldset.querySelector(".map"),
    { ...background, scenery: scenery.filter((rings) => rings.length), lots: [], buildings: [] },
  );
  const label = (text) => () => element("span", {}, text);
  for (const [name, at] of buildings) {
    L.circleMarker(at, { radius: 3, stroke: false, fillColor: "#9d9788", fillOpacity: 1 }).bindTooltip(label(name)).addTo(map);
  }

  const pointer = L.tooltip({ direction: "top", offset: [0, -8] });
  const pointAt = (feature) => {
    list.querySelector(".pointed")?.classList.remove("pointed");
    feature.box.parentNode.classList.add("pointed");
    map.openTooltip(pointer.setLatLng(feature.at).setContent(element("span", {}, feature.name)));
  };
  // Points last, so that an outline cannot cover them.
  for (const feature of features.toSorted((a, b) => !a.outline.length - !b.outline.length)) {
    const { at, outline, box } = feature;
    feature.shape = outline.length ? L.polygon(outline.map((ring) => [ring])) : L.circleMarker(at, { radius: 9 });
    feature.shape.addTo(map).on("mouseover", () => pointAt(feature)).on("click", () => {
      box.click();
      pointAt(feature);
      list.scrollTop = box.parentNode.offsetTop - list.clientHeight / 2;
    });
    box.addEventListener("focus", () => {
      map.panInside(at, { padding: [60, 60], animate: false });
      pointAt(feature);
    });
  }

  const ticks = L.layerGroup().addTo(map);
  const redraw = () => {
    for (const feature of features.filter((each) => each.drawnKept !== each.box.checked)) {
      feature.drawnKept = feature.box.checked;
      feature.shape.setStyle(feature.drawnKept ? KEPT : LEFT_OUT);
    }
    const view = map.getBounds();
    const inView = features.filter((each) => each.drawnKept && view.contains(each.at));
    ticks.clearLayers();
    for (const { at } of inView.length <= MOST_TICKS ? inView : []) {
      const icon = L.divIcon({ html: element("span", { ariaHidden: "true" }, "✓"), className: "kept-mark", iconSize: [14, 14] });
      L.marker(at, { icon, interactive: false, keyboard: false }).addTo(ticks);
    }
  };
  map.on("moveend", redraw);
  onTicks(fieldset, redraw);
}
