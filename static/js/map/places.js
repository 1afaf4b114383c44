// The Map page: click to place, drag to move, or type coordinates. Each move is saved at once.

import { createMap, createMarker, data, highlight, listPlaces } from "./base.js";
import { labelPlaces } from "./labels.js";

function start(form) {
  const { places } = data;
  const { place: select, location: input } = form.elements;
  const message = document.getElementById("map-message");
  const { map } = createMap(places.map((place) => place.at).filter(Boolean));
  const text = ({ lat, lng }) => `${lat.toFixed(6)}, ${lng.toFixed(6)}`;
  // With no tiles and no places, the map is a blank world on which a click means nothing.
  const hasBearings = () => data.background.tiles || data.background.paths || places.some((place) => place.at);
  const relabel = labelPlaces(map, places);
  let chosen;

  function say(words, isProblem = false) {
    message.textContent = words;
    message.classList.toggle("problem", isProblem);
  }

  function choose(place, news = "") {
    chosen = place;
    listPlaces(select, places, (each) => (each.at ? each.name : `${each.name} (not placed)`));
    select.value = place?.key ?? "";
    input.value = place?.at?.join(", ") ?? "";
    highlight(places, place);
    relabel();
    map.getContainer().classList.toggle("placing", Boolean(place && !place.at));
    if (!place || place.at) say(`${news} Drag a marker to move it, or type its coordinates.`);
    else if (hasBearings()) say(`${news} Click the map to place ${place.name}, or type its coordinates.`);
    else say(`Type the coordinates of ${place.name}; a web map gives them on a right click. The rest can then be placed by clicking.`);
  }

  function draw(place) {
    place.marker?.remove();
    place.marker = place.at && createMarker(place, { draggable: true }).addTo(map)
      .on("click", () => choose(place))
      .on("dragend", ({ target }) => save(place, text(target.getLatLng().wrap())));
  }

  async function save(place, location) {
    const body = new FormData(form);
    body.set("place", place.key);
    body.set("location", location);
    body.set("was", place.at?.join(", ") ?? "");
    const answer = await fetch(form.action, { method: "POST", body })
      .then((response) => response.json())
      .catch(() => ({ problem: "It could not be saved. If you have been logged out, log in from another tab and try again. Otherwise, reload the page." }));
    const [wasBlank, wasPlaced] = [!places.some((each) => each.at), Boolean(place.at)];
    if ("at" in answer) place.at = answer.at;
    draw(place);
    if (answer.problem) {
      choose(place);
      input.value = location;
      return say(answer.problem, true);
    }
    if (place.at && (wasBlank || !map.getBounds().contains(place.at))) map.setView(place.at, Math.max(map.getZoom(), 16));
    document.getElementById("sources").textContent = answer.sources;
    choose((!wasPlaced && places.find((each) => !each.at)) || place, `Saved ${place.name}.`);
  }

  places.forEach(draw);
  map.on("click", ({ latlng }) => chosen && !chosen.at && hasBearings() && save(chosen, text(latlng.wrap())));
  select.addEventListener("change", () => {
    choose(places.find((place) => place.key === select.value));
    if (chosen?.at) map.panInside(chosen.at, { padding: [40, 40] });
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (chosen) save(chosen, input.value);
    else say("Choose a lot or building first.", true);
  });
  choose(places.find((place) => !place.at));
}

const form = document.getElementById("move");
if (form) start(form);
