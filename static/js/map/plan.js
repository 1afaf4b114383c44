// A run's map: choosing a lot or a building shows who parks where.

import { element } from "../dom.js";
import { createMap, createMarker, data, highlight, listPlaces } from "./base.js";
import { markChanges } from "./changes.js";
import { labelPlaces } from "./labels.js";

const MOST_LINES = 80; // more would hide the map

// The Summary has the map alone, without the list and the details beside it.
function start(select) {
  const places = ["lots", "buildings"].flatMap((table) =>
    data[table].map((place) => ({ ...place, table, key: `${table}:${place.name}` })));
  const byKey = new Map(places.map((place) => [place.key, place]));
  const { map, shapes } = createMap(places.map((place) => place.at).filter(Boolean));
  const lines = L.layerGroup().addTo(map);

  // The flows come largest first.
  function drawLines(flows, opacity) {
    lines.clearLayers();
    for (const [building, lot, users] of flows.slice(0, MOST_LINES)) {
      const ends = [`buildings:${building}`, `lots:${lot}`].map((key) => byKey.get(key)?.at);
      const weight = 1 + (6 * users) / flows[0][2];
      if (ends.every(Boolean)) L.polyline(ends, { color: "#142a47", opacity, weight, interactive: false }).addTo(lines);
    }
  }

  function choose(place) {
    if (!place) return;
    const isLot = place.table === "lots";
    const flows = data.flows.filter(([building, lot]) => (isLot ? lot : building) === place.name);
    highlight(places, place);
    relabel();
    const zones = data.zones.filter((zone) => isLot && zone.lots.includes(place.name));
    for (const { name, table, marker } of places) {
      marker?.getElement().classList.toggle("fellow", table === "lots" && zones.some((zone) => zone.lots.includes(name)));
    }
    drawLines(flows, 0.7);
    if (!select) return;
    select.value = place.key;
    const row = (tag, ...cells) => element("tr", {}, ...cells.map((text, index) => element(tag, { className: index ? "num" : "" }, text)));
    const table = element("table", { className: "table data" },
      element("thead", {}, row("th", isLot ? "From" : "Park in", "People", "Walk")),
      element("tbody", {}, ...flows.map(([building, lot, users, walk]) => row("td", isLot ? building : lot, users.toLocaleString("en"), walk))));
    document.getElementById("details").replaceChildren(
      element("h2", {}, place.name),
      element("p", {}, place.text, place.at ? "" : " It has no coordinates."),
      ...zones.map((zone) => element("p", {}, element("b", {}, zone.name), ` (${zone.lots.join(", ")}): ${zone.text}`)),
      flows.length ? table : "",
    );
  }

  for (const place of places.filter(({ at }) => at)) {
    const look = { className: `band-${place.band ?? "none"}`, label: ["", "", "!", "!!"][place.band ?? 0] };
    place.marker = createMarker(place, look).addTo(map).on("click", () => choose(place));
    shapes.get(place.key)?.on("click", () => choose(place));
  }
  markChanges(places, data.changes);
  const relabel = labelPlaces(map, places);
  drawLines(data.flows, 0.3);
  if (!select) return;
  listPlaces(select, places, (place) => place.name);
  select.addEventListener("change", () => choose(byKey.get(select.value)));
}

if (document.getElementById("map")) start(document.getElementById("place"));
