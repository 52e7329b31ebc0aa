// The page's names for things, and its number formats.

export const GAITS = {
  regular: { name: "Regular", tone: "ok", hint: "Keep going" },
  low_clearance: { name: "Low clearance", tone: "warn", hint: "Lift the foot higher" },
  narrow_step: { name: "Narrow step", tone: "warn", hint: "Step wider" },
  trunk_sway: { name: "Trunk sway", tone: "warn", hint: "Keep the trunk steady" },
  irregular: { name: "Irregular", tone: "warn", hint: "Unlike the regular walk" },
  not_walking: { name: "Not walking", tone: "idle", hint: "" },
  unknown: { name: "No decision", tone: "idle", hint: "" },
};

export const ACTING = {
  regular: "Walk as well as you can, at a steady pace.",
  low_clearance: "Let the foot with the sensors swing low.",
  narrow_step: "Walk with the feet close to one line.",
  trunk_sway: "Sway the trunk from side to side.",
};

export const SITES = {
  foot: { name: "Foot", fault: "low_clearance" },
  shank: { name: "Shank", fault: "narrow_step" },
  lumbar: { name: "Lower back", fault: "trunk_sway" },
};

export const SENSORS = {
  fsr_heel: "Heel force",
  fsr_meta1: "Big-toe side force",
  fsr_meta5: "Little-toe side force",
  ir: "Step width (IR)",
  proximity: "Clearance (proximity)",
  foot: "Foot motion",
  shank: "Shank motion",
  lumbar: "Lower back motion",
};

// The first form that has a value is shown. Raw counts fall as the distance grows.
const distance = (stem) => [
  { field: `${stem}_m`, unit: "cm", scale: 100, digits: 1 },
  { field: `${stem}_raw`, unit: "counts", scale: 1, digits: 0, reversed: true },
];

// `sides` describe the stride. A word such as "Lower" would read as an order to the walker.
export const MEASURES = [
  {
    name: "Trunk sway",
    sides: ["Small", "Large"],
    forms: [{ field: "trunk_sway_deg", unit: "deg", scale: 1, digits: 1 }],
  },
  { name: "Clearance", sides: ["Low", "High"], forms: distance("clearance") },
  { name: "Step width", sides: ["Narrow", "Wide"], forms: distance("step_width") },
  {
    name: "Cadence",
    sides: ["Slow", "Fast"],
    forms: [{ field: "cadence_steps_per_min", unit: "/min", scale: 1, digits: 0 }],
  },
  {
    name: "Stance",
    sides: ["Short", "Long"],
    forms: [{ field: "stance_share", unit: "%", scale: 100, digits: 0 }],
  },
];

export const NO_VALUE = "–";

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function number(value, { scale = 1, digits = 0 } = {}) {
  return Number.isFinite(value) ? (value * scale).toFixed(digits) : NO_VALUE;
}

export function percent(share) {
  return Number.isFinite(share) ? `${number(share, { scale: 100 })}%` : NO_VALUE;
}

export function clock(seconds) {
  if (!Number.isFinite(seconds)) return NO_VALUE;
  const whole = Math.floor(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const DAY = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

export const day = (isoTime) => DAY.format(new Date(isoTime));
export const timeOfDay = (isoTime) => TIME.format(new Date(isoTime));
export const when = (isoTime) => `${DATE.format(new Date(isoTime))}, ${timeOfDay(isoTime)}`;
