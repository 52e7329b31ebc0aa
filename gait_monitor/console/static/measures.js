// The stride measures, each on a gauge whose middle is the person's regular range.

import { byId, element, setAttribute, setText, shape } from "./dom.js";
import { MEASURES, number } from "./words.js";

const CURRENT_FOR_S = 4; // longer than any stride
const GAUGE = { width: 200, margin: 10, rangeFrom: 70, rangeTo: 130 };

const tiles = MEASURES.map(measureTile);
let drawn = "";

export function renderMeasures(live, ranges) {
  const age_s = live?.now_s - live?.strides.at(-1)?.time_s;
  const strides = Math.abs(age_s) < CURRENT_FOR_S ? live.strides : [];
  const wanted = JSON.stringify([strides.at(-1), ranges]);
  if (wanted === drawn) return;
  drawn = wanted;
  for (const renderTile of tiles) renderTile(strides, ranges);
}

// Adds the measure's tile, and returns the function that keeps it up to date.
function measureTile({ name, sides, forms }) {
  const [value, unit] = [element("strong"), element("span")];
  const verdict = element("p", { class: "side" });
  const usual = element("p", { class: "hint" });
  const dots = shape("g");
  const gauge = shape(
    "svg",
    { viewBox: `0 0 ${GAUGE.width} 22`, "aria-hidden": true },
    shape("rect", { class: "track", y: 8, width: GAUGE.width, height: 6, rx: 3 }),
    shape("rect", {
      class: "range",
      x: GAUGE.rangeFrom,
      y: 2,
      width: GAUGE.rangeTo - GAUGE.rangeFrom,
      height: 18,
      rx: 4,
    }),
    dots,
  );
  const reading = element("p", { class: "reading" }, value, unit);
  const tile = element(
    "div",
    { class: "card" },
    element("h3", {}, name),
    reading,
    gauge,
    verdict,
    usual,
  );
  byId("measures").append(tile);

  return (strides, ranges) => {
    const form = forms.find(({ field }) => ranges[field]) ?? forms.at(-1);
    const range = ranges[form.field];
    const latest = strides.at(-1)?.[form.field];
    const places = strides.map((stride) => placeInRange(stride[form.field], range, form));
    const [side, words] = describe(places.at(-1), sides);
    setText(value, number(latest, form));
    setText(unit, form.unit);
    setText(verdict, words);
    setText(
      usual,
      range ? `Regular ${number(range[0], form)}–${number(range[1], form)}` : "No range yet",
    );
    setAttribute(tile, "data-side", side);
    dots.replaceChildren(
      ...places.flatMap((place, index) => dot(place, index === places.length - 1)),
    );
  };
}

// 0 to 1 across the regular range, rising with the physical quantity. It is judged on the
// figures as shown, so that 95 never reads as below a range of 95 to 99.
function placeInRange(value, range, form) {
  if (!range || value === null) return NaN;
  const [shown, low, high] = [value, ...range].map((each) => Number(number(each, form)));
  const place = (shown - low) / Math.max(high - low, Number.EPSILON);
  return form.reversed ? 1 - place : place;
}

function describe(place, [below, above]) {
  if (place < 0) return ["outside", `◀ ${below}`];
  if (place > 1) return ["outside", `${above} ▶`];
  return Number.isFinite(place) ? ["inside", "✓ In range"] : ["unknown", ""];
}

function dot(place, isLatest) {
  if (Number.isNaN(place)) return [];
  const x = GAUGE.rangeFrom + place * (GAUGE.rangeTo - GAUGE.rangeFrom);
  const cx = Math.min(Math.max(x, GAUGE.margin), GAUGE.width - GAUGE.margin);
  return shape("circle", {
    class: isLatest ? "latest" : "earlier",
    cx,
    cy: 11,
    r: isLatest ? 9 : 3.5,
  });
}
