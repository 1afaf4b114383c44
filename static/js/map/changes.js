// A suggestion on a run's map: each lot with spaces to re-sign is ringed, and shows how many.

import { element } from "../dom.js";

export function markChanges(places, changes = []) {
  for (const { lot, spaces, text } of changes) {
    const place = places.find(({ table, name }) => table === "lots" && name === lot);
    place.text = `${text} In this run: ${place.text}`;
    const pin = place.marker?.setZIndexOffset(1000).getElement().firstChild;
    pin?.classList.add("resigned");
    pin?.append(element("b", {}, spaces));
  }
}
