// One measure over a person's walks, as a small chart.

import { element, shape } from "./dom.js";
import { day, number, when } from "./words.js";

const PLOT = { width: 260, height: 110, left: 48, right: 248, top: 12, bottom: 82 };
// Without a least span, a trifling change would fill the chart.
const LEAST_SPAN_SHARE = 0.2;

// Returns nothing for a measure that no walk has.
export function trendChart(name, series, form) {
  const points = series.filter(({ value }) => Number.isFinite(value));
  if (!points.length) return null;
  const values = points.map(({ value }) => value);
  const highest = Math.max(...values) || 1;
  const lowest = Math.min(...values, highest * (1 - LEAST_SPAN_SHARE));
  const [bottom, top] = form.reversed ? [highest, lowest] : [lowest, highest];
  const x = (index) =>
    PLOT.left + 6 + ((PLOT.right - PLOT.left - 6) * index) / Math.max(points.length - 1, 1);
  const y = (value) => PLOT.bottom + ((PLOT.top - PLOT.bottom) * (value - bottom)) / (top - bottom);
  const label = (text, atX, atY, anchor) =>
    shape("text", { x: atX, y: atY, "text-anchor": anchor }, text);
  const [first, last] = [values[0], values.at(-1)].map((value) => number(value, form));

  const chart = shape(
    "svg",
    {
      viewBox: `0 0 ${PLOT.width} ${PLOT.height}`,
      role: "img",
      "aria-label": `${name}, from ${first} to ${last} ${form.unit}`,
    },
    [bottom, top].map((value) => [
      shape("path", { class: "grid", d: `M${PLOT.left} ${y(value)}H${PLOT.right}` }),
      label(number(value, form), PLOT.left - 6, y(value) + 4, "end"),
    ]),
    label(day(points[0].started), PLOT.left, PLOT.height - 6, "start"),
    label(day(points.at(-1).started), PLOT.right, PLOT.height - 6, "end"),
    shape("polyline", {
      points: values.map((value, index) => `${x(index)},${y(value)}`).join(" "),
    }),
    points.map(({ started, value }, index) =>
      shape(
        "circle",
        { cx: x(index), cy: y(value), r: 4 },
        shape("title", {}, `${when(started)}: ${number(value, form)}`),
      ),
    ),
  );
  const reading = element("p", {}, element("strong", {}, last), ` ${form.unit}`);
  return element(
    "div",
    { class: "tile" },
    element("div", { class: "row spread" }, element("h3", {}, name), reading),
    chart,
  );
}
