// Holds the newest frames, and draws the view that the address names.

import { renderBanners } from "./banners.js";
import * as calibrate from "./calibrate.js";
import * as check from "./check.js";
import { listen } from "./connection.js";
import { byId, setAttribute, show } from "./dom.js";
import { renderMute } from "./mute.js";
import * as review from "./review.js";
import * as walk from "./walk.js";

const VIEWS = { check, calibrate, walk, review };
const LATE_S = 2;
const state = { connected: false, late: false, current: false, live: null, records: null };

function currentView() {
  const named = location.hash.slice(1);
  if (Object.hasOwn(VIEWS, named)) return named;
  const first = state.records.profile || state.live.source !== "board" ? "walk" : "check";
  history.replaceState(null, "", `#${first}`);
  return first;
}

function render() {
  const { connected, live } = state;
  // A demo or a replay may play at any rate, so only a board can be late.
  state.late = connected && live.source === "board" && live.late_s >= LATE_S;
  state.current = connected && live.fresh && !state.late;
  document.body.classList.toggle("stale", !state.current);
  renderMute(state);
  renderBanners(state);
  if (!state.live || document.hidden) return;
  const view = currentView();
  for (const name of Object.keys(VIEWS)) {
    show(byId(`view-${name}`), name === view);
    setAttribute(document.querySelector(`nav [href="#${name}"]`), "aria-current", name === view);
  }
  VIEWS[view].render(state);
  markUnavailable();
}

// Such a button keeps the focus, and pressing it brings the console's reason.
function markUnavailable() {
  const { connected, live, records } = state;
  const holds = {
    idle: !live.activity,
    fresh: live.fresh,
    person: records.person,
    trainable: records.trainable.length,
    motors: live.source !== "replay",
  };
  for (const control of document.querySelectorAll("[data-when]")) {
    const available = connected && control.dataset.when.split(" ").every((need) => holds[need]);
    setAttribute(control, "aria-disabled", !available);
  }
}

// A cookie has the token now, so it need not stay in sight or in the history.
history.replaceState(null, "", location.pathname + location.hash);
addEventListener("hashchange", render);
listen(
  (frame) => {
    Object.assign(state, frame);
    if (!frame.live) return;
    state.connected = true;
    render();
  },
  () => {
    state.connected = false;
    render();
  },
);
