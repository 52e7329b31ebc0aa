// Review: the newest walk, the trend, and every walk's report.

import { send } from "./connection.js";
import { button, byId, element, refill, show } from "./dom.js";
import { trendChart } from "./trend.js";
import { MEASURES, clock, number, percent, when } from "./words.js";

const PERCENT = { unit: "%", scale: 100, digits: 0 };
const PER_MINUTE = { unit: "/min", digits: 1 };
let drawn = {};

byId("review-stop").addEventListener("click", () => send("stop"));

export function render({ live, records }) {
  show(byId("review-running"), live.activity?.kind === "walk");
  const reporting = live.reporting.join();
  if (records === drawn.records && reporting === drawn.reporting) return;
  drawn = { records, reporting };

  const files = (walk, place) => fileLinks(walk, records.person, live.reporting, place);
  const reported = records.walks.filter((walk) => walk.summary);
  refill(byId("latest-walk"), latestWalk(records, files));
  show(byId("trend-card"), reported.length > 1);
  refill(byId("trend"), reported.length > 1 && trendCharts(reported));
  show(byId("walks-card"), records.walks.length > 1);
  refill(
    byId("walks"),
    [...records.walks].reverse().map((walk) => walkRow(walk, files)),
  );
  refill(
    byId("storage"),
    records.problems.map((text) => element("p", { class: "state", "data-level": "warn" }, text)),
    element("p", {}, storageNote(live.source, records.data_dir)),
  );
}

function storageNote(source, dataDir) {
  const note = `Records are stored in ${dataDir}.`;
  return source === "demo" ? `${note} The demo's own folder is removed when it ends.` : note;
}

const cueCount = (summary) => summary && Object.values(summary.cues).reduce((sum, n) => sum + n, 0);
const cuesPerMinute = (summary) => (60 * cueCount(summary)) / summary.walking_s;

function latestWalk({ person, walks }, files) {
  const walk = walks.at(-1);
  if (!walk) {
    const hint = person ? "Press Start walk, under Walk." : "Choose the person under Calibrate.";
    return [element("h2", {}, "No walks yet"), element("p", { class: "hint" }, hint)];
  }
  const { summary } = walk;
  const figures = summary && [
    ["Length", clock(summary.duration_s)],
    ["Regular, of time walked", percent(summary.regular_share)],
    ["Cues", number(cueCount(summary))],
    ["Strides", number(summary.strides)],
  ];
  const tile = ([name, value]) =>
    element(
      "div",
      { class: "tile" },
      element("h3", {}, name),
      element("strong", { class: "figure" }, value),
    );
  return [
    element(
      "div",
      { class: "row spread" },
      element("h2", {}, `Walk of ${when(walk.started)}`),
      files(walk, "latest"),
    ),
    walk.problem && element("p", { class: "state", "data-level": "warn" }, walk.problem),
    figures && element("div", { class: "tiles" }, figures.map(tile)),
  ];
}

function walkRow(walk, files) {
  const { summary } = walk;
  const figures = [
    clock(summary?.duration_s ?? walk.duration_s),
    percent(summary?.regular_share),
    number(cueCount(summary)),
  ];
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, when(walk.started)),
    figures.map((figure) => element("td", { class: "number" }, figure)),
    element("td", {}, files(walk, "listed")),
  );
}

function fileLinks({ key, summary, duration_s }, person, reporting, place) {
  const row = (...children) => element("div", { class: "row" }, children);
  if (summary) {
    const folder = `/walks/${person.key}/${key}`;
    const style = place === "latest" ? "button primary" : "button";
    return row(
      element(
        "a",
        { class: style, href: `${folder}/report.html`, target: "_blank" },
        "Open report",
      ),
      element(
        "a",
        { class: "button", href: `${folder}/strides.csv`, download: "" },
        place === "latest" ? "Strides (CSV)" : "CSV",
      ),
    );
  }
  if (reporting.includes(key)) return row(element("p", { role: "status" }, "Making the report…"));
  return row(
    button("Make report", { id: `report-${place}-${key}` }, () => send("report", { key })),
    duration_s === undefined &&
      element("span", { class: "state", "data-level": "warn" }, "Interrupted"),
  );
}

function trendCharts(walks) {
  const series = (read) => walks.map(({ started, summary }) => ({ started, value: read(summary) }));
  const median = (field) => series((summary) => summary.measures[field]?.median);
  const measures = MEASURES.map(({ name, forms }) => {
    const form =
      forms.find(({ field }) => Number.isFinite(median(field).at(-1).value)) ?? forms.at(-1);
    return trendChart(name, median(form.field), form);
  });
  return [
    trendChart(
      "Regular",
      series((summary) => summary.regular_share),
      PERCENT,
    ),
    trendChart("Cues", series(cuesPerMinute), PER_MINUTE),
    measures,
  ];
}
