// The mute button and the space bar. Muting is easy; unmuting takes a deliberate press.

import { send } from "./connection.js";
import { byId, setAttribute, setText } from "./dom.js";

// The second half of a double tap, or a tap just after another page muted, must not unmute.
const UNMUTE_DELAY_MS = 1000;

const muteButton = byId("mute");
let muted = false;
let mutedAtMs = 0;
let wasConnected = false;
let muteOwed = false;

async function mute() {
  mutedAtMs = performance.now();
  muteOwed = !(await send("feedback", { enabled: false }));
}

function takeSpace(event) {
  if (event.key !== " " || event.target.matches?.("input[type=text]")) return;
  // Otherwise it would also press whichever button has the focus.
  event.preventDefault();
  if (event.type === "keydown" && !event.repeat) mute();
}

addEventListener("keydown", takeSpace, { capture: true });
addEventListener("keyup", takeSpace, { capture: true });
// A held Enter key presses the focused button again and again.
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.repeat) event.preventDefault();
});
muteButton.addEventListener("click", () => {
  if (!muted) mute();
  else if (performance.now() - mutedAtMs > UNMUTE_DELAY_MS) send("feedback", { enabled: true });
});

export function renderMute({ connected, live }) {
  if (connected && !wasConnected && muteOwed) mute();
  wasConnected = connected;

  const enabled = connected ? live.feedback : null;
  if (enabled === false && !muted) mutedAtMs = performance.now();
  muted = enabled === false;
  if (muted) muteOwed = false;
  const [state, action, detail] = muted
    ? ["muted", "Cues are muted", "Press to turn them on"]
    : enabled
      ? ["on", "Mute cues", "or press the space bar"]
      : ["unknown", "Mute cues", muteOwed ? "Not muted yet" : "Cue state unknown"];
  setAttribute(muteButton, "data-state", state);
  setText(byId("mute-action"), action);
  setText(byId("mute-state"), detail);
}
