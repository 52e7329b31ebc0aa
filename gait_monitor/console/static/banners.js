// What shows above every view: the person, alarms, notices and the step under way.

import { send, showRefusal } from "./connection.js";
import { byId, setText, show } from "./dom.js";
import { ACTING, GAITS, SENSORS, capitalised, clock, percent } from "./words.js";

const SOURCES = { demo: "Demo", replay: "Replay" };

byId("refusal-close").addEventListener("click", () => showRefusal(""));
addEventListener("hashchange", () => showRefusal(""));
byId("notice-close").addEventListener("click", () => send("dismiss"));
byId("activity-stop").addEventListener("click", () => send("stop"));

export function renderBanners(state) {
  const { live, records } = state;
  const alarm = alarmText(state);
  setText(byId("alarm"), alarm);
  show(byId("alarm"), alarm);
  if (!live) return;
  setText(byId("person"), records.person?.name ?? "Nobody chosen");
  setText(byId("source"), SOURCES[live.source] ?? "");
  show(byId("source"), SOURCES[live.source]);
  setText(byId("notice-text"), live.notice ?? "");
  show(byId("notice"), live.notice);
  renderActivity(live.activity);
  const isFaulty = (sensor) =>
    ["warn", "error"].includes(live.statuses[`bridge: ${sensor}`]?.level);
  show(byId("check-flag"), Object.keys(SENSORS).some(isFaulty));
}

function alarmText({ connected, late, live, records }) {
  if (!connected)
    return "Connection lost. Nothing here is live, and cues may still be on. Reconnecting…";
  if (!live.fresh) {
    const silence =
      live.silent_s === null ? "No data yet." : `No data for ${clock(live.silent_s)}.`;
    if (live.source === "replay") return `${silence} The replay is not playing.`;
    const link = live.statuses["bridge: link"];
    return `${silence} ${link?.level === "error" ? link.message : "Check the board and its cable."}`;
  }
  if (late) return `The page is ${clock(live.late_s)} behind the walker. The computer is too busy.`;
  if (live.recorder?.level === "error") return `Not recording. ${live.recorder.message}`;
  if (records.person && records.profile && !records.profile.own) {
    return `The profile in use was not made for ${records.person.name}. See Calibrate.`;
  }
  return "";
}

function renderActivity(activity) {
  const shown = activity && activity.kind !== "walk";
  show(byId("activity"), shown);
  if (!shown) return;
  const { count, title, hint, share } = describe(activity);
  setText(byId("activity-count"), count);
  setText(byId("activity-title"), title);
  setText(byId("activity-hint"), hint);
  byId("activity-progress").value = share;
}

function describe({ kind, gait, elapsed_s, duration_s, task, share }) {
  if (kind === "training") {
    return { count: percent(share), title: "Training", hint: capitalised(task), share };
  }
  const left_s = Math.max(0, Math.ceil(duration_s - elapsed_s));
  const name = GAITS[gait].name.toLowerCase();
  const hint = ACTING[gait];
  return kind === "lead_in"
    ? { count: String(left_s), title: `Get ready: ${name}`, hint, share: 0 }
    : { count: clock(left_s), title: `Recording: ${name}`, hint, share: elapsed_s / duration_s };
}
