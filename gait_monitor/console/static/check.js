// Check: the health of each sensor and node, and the tactors' test and strength.

import { send } from "./connection.js";
import { button, byId, element, setAttribute, setText } from "./dom.js";
import { GAITS, NO_VALUE, SENSORS, SITES, capitalised, number, percent } from "./words.js";

const UNHEARD = { level: "stale", message: "No report." };
const sensorRows = new Map(
  Object.entries(SENSORS).map(([sensor, name]) => [`bridge: ${sensor}`, sensorRow(name)]),
);
const partStates = new Map();
const tactors = Object.keys(SITES).map(tactorRow);

export function render({ connected, live }) {
  const statuses = connected ? live.statuses : {};
  let troubled = 0;
  for (const [name, { rate, state }] of sensorRows) {
    const status = statuses[name] ?? UNHEARD;
    const rate_hz = Number.parseFloat(status.rate_hz);
    setText(rate, Number.isFinite(rate_hz) ? `${number(rate_hz)} Hz` : NO_VALUE);
    showState(state, status.level, status.level === "ok" ? "Working" : status.message);
    troubled += status.level !== "ok";
  }
  const verdict = troubled
    ? [
        "warn",
        `${troubled} of ${sensorRows.size} sensors ${troubled === 1 ? "needs" : "need"} attention`,
      ]
    : ["ok", "Every sensor is working"];
  showState(byId("check-verdict"), ...verdict);
  renderParts(statuses);
  for (const renderTactor of tactors) renderTactor(live.strengths);
  setText(
    byId("tactor-hint"),
    live.source === "replay"
      ? "A replay drives no motor."
      : "Set each so that the person feels it clearly while walking.",
  );
}

function showState(target, level, message) {
  setAttribute(target, "data-level", level);
  setText(target, capitalised(message));
}

function sensorRow(name) {
  const rate = element("td", { class: "number" });
  const state = element("span", { class: "state" });
  const heading = element("th", { scope: "row" }, name);
  byId("sensors").append(element("tr", {}, heading, rate, element("td", {}, state)));
  return { rate, state };
}

function renderParts(statuses) {
  for (const name of Object.keys(statuses).sort()) {
    if (sensorRows.has(name) || partStates.has(name)) continue;
    partStates.set(name, element("span", { class: "state" }));
    const heading = element("th", { scope: "row" }, capitalised(name.replaceAll("_", " ")));
    byId("parts").append(element("tr", {}, heading, element("td", {}, partStates.get(name))));
  }
  for (const [name, state] of partStates) {
    const { level, message } = statuses[name] ?? UNHEARD;
    showState(state, level, message);
  }
}

// Adds the site's controls, and returns the function that keeps them up to date.
function tactorRow(site) {
  const { name, fault } = SITES[site];
  const id = `strength-${site}`;
  const slider = element("input", { id, type: "range", min: 0, max: 1, step: 0.05 });
  const shown = element("span", { class: "number" });
  const purpose = element("small", {}, GAITS[fault].name);
  const attributes = {
    "aria-label": `Test ${name.toLowerCase()}`,
    "data-when": "idle fresh motors",
  };
  const test = button("Test", attributes, () => send("buzz", { site }));
  const label = element("label", { for: id }, name, purpose);
  byId("tactors").append(element("div", { class: "tactor" }, label, slider, shown, test));

  // Frames that are already on their way must not pull the slider from under the finger.
  let heldUntilMs = 0;
  const release = () => (heldUntilMs = performance.now() + 1000);
  slider.addEventListener("input", () => (heldUntilMs = Infinity));
  slider.addEventListener("pointerup", release);
  slider.addEventListener("change", () => {
    release();
    send("strength", { site, strength: slider.valueAsNumber });
  });
  return (strengths) => {
    const known = site in strengths;
    if (known && performance.now() > heldUntilMs) slider.value = strengths[site];
    setText(shown, known ? percent(slider.valueAsNumber) : NO_VALUE);
  };
}
