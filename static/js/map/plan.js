// A run's map: choosing a lot or a building shows who parks where.

import { element } from "../dom.js";
import { createMap, createMarker, data, highlight, listPlaces } from "./base.js";
import { labelPlaces } from "./labels.js";

function start(select) {
  const places = ["lots", "buildings"].flatMap((table) =>
    data[table].map((place) => ({ ...place, table, key: `${table}:${place.name}` })));
  const byKey = new Map(places.map((place) => [place.key, place]));
  const { map, shapes } = createMap(places.map((place) => place.at).filter(Boolean));
  const lines = L.layerGroup().addTo(map);

  function choose(place) {
    if (!place) return;
    const isLot = place.table === "lots";
    const flows = data.flows
      .filter(([building, lot]) => (isLot ? lot : building) === place.name)
      .map(([building, lot, users, walk]) => ({ other: byKey.get(isLot ? `buildings:${building}` : `lots:${lot}`), users, walk }));
    select.value = place.key;
    highlight(places, place);
    relabel();
    const zones = data.zones.filter((zone) => isLot && zone.lots.includes(place.name));
    for (const { name, table, marker } of places) {
      marker?.getElement().classList.toggle("fellow", table === "lots" && zones.some((zone) => zone.lots.includes(name)));
    }
    lines.clearLayers();
    for (const { other, users } of flows.filter((flow) => place.at && flow.other.at)) {
      const weight = 2 + (6 * users) / flows[0].users;
      L.polyline([place.at, other.at], { color: "#142a47", opacity: 0.7, weight, interactive: false }).addTo(lines);
    }
    const row = (tag, ...cells) => element("tr", {}, ...cells.map((text, index) => element(tag, { className: index ? "num" : "" }, text)));
    const table = element("table", { className: "table data" },
      element("thead", {}, row("th", isLot ? "From" : "Park in", "People", "Walk")),
      element("tbody", {}, ...flows.map(({ other, users, walk }) => row("td", other.name, users.toLocaleString("en"), walk))));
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
  const relabel = labelPlaces(map, places);
  listPlaces(select, places, (place) => place.name);
  select.addEventListener("change", () => choose(byKey.get(select.value)));
}

const select = document.getElementById("place");
if (select) start(select);
