// Walk: the decision, the cues on the body, and the recording of the walk.

import { send } from "./connection.js";
import { byId, setAttribute, setText, show } from "./dom.js";
import { renderMeasures } from "./measures.js";
import { drawTraces } from "./traces.js";
import { GAITS, SITES, clock, percent } from "./words.js";

const MARKS = { ok: "✓", warn: "!", idle: "–", error: "✕" };

byId("walk-start").addEventListener("click", () => send("walk"));
byId("walk-stop").addEventListener("click", async () => {
  if (await send("stop")) location.hash = "review";
});

export function render(state) {
  const { current, live, records } = state;
  renderDecision(verdict(state));
  renderCues(current ? live.cues : []);
  renderMeasures(current ? live : null, records.profile?.regular_ranges ?? {});
  drawTraces(live);
  renderRecording(live.activity);
}

function verdict({ connected, late, live, records }) {
  if (!connected) return { name: "No connection", tone: "error", hint: "Reconnecting…" };
  if (!live.fresh) return { name: "No data", tone: "error", hint: "No cues until it returns" };
  if (late) return { name: "Delayed", tone: "error", hint: "Close other programs" };
  if (!live.decision) {
    return records.profile
      ? { name: "No decision", tone: "error", hint: "The classifier is silent" }
      : { name: "No profile", tone: "idle", hint: "Calibrate to get cues" };
  }
  const { gait, confidence, reason } = live.decision;
  const known = GAITS[gait];
  return known.tone === "idle" ? { ...known, hint: reason } : { ...known, confidence };
}

function renderDecision({ name, tone, hint, confidence }) {
  setAttribute(byId("decision"), "data-tone", tone);
  setText(byId("decision-mark"), MARKS[tone]);
  setText(byId("decision-name"), name);
  setText(byId("decision-hint"), hint);
  setText(byId("confidence-value"), percent(confidence));
  byId("confidence-bar").value = confidence ?? 0;
}

function renderCues(cues) {
  for (const site of Object.keys(SITES)) {
    byId(`site-${site}`).classList.toggle("lit", cues.includes(site));
  }
  const names = cues.map((site) => SITES[site].name.toLowerCase());
  setText(byId("body-title"), names.length ? `Cue: ${names.join(", ")}` : "No cue");
}

function renderRecording(activity) {
  const walking = activity?.kind === "walk";
  const [start, stop] = [byId("walk-start"), byId("walk-stop")];
  const hadFocus = document.activeElement === start;
  show(start, !walking);
  show(stop, walking);
  if (walking && hadFocus) stop.focus();
  setText(
    byId("walk-clock"),
    walking ? `● Recording ${clock(activity.elapsed_s)}` : "Not recording",
  );
  byId("walk-clock").classList.toggle("running", walking);
}
