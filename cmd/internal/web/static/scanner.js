// Sends a page's scans one at a time, in order, while its box stays ready for the next.
//
// The form marked data-scanner has the box, marked data-scan, and the page's state in its other fields. Forms marked
// data-queued join the same queue. Of each answer, a whole page, the .outcome goes to the top of #outcomes and each
// element marked data-live replaces its namesake. A scan keeps its idempotency key however often it must be sent.
"use strict";

(() => {
  const form = document.querySelector("[data-scanner]");
  const box = form.querySelector("[data-scan]");
  const outcomes = document.getElementById("outcomes");
  const status = document.getElementById("scan-queue");
  const mute = document.getElementById("mute");
  const queue = [];
  let sending = false, lastScan = -Infinity, audio;

  const tunes = { good: [880], warn: [660, 660], loud: [660, 880, 1100], bad: [220, 165] };
  function sound(tone) {
    if (mute?.checked) return;
    audio ??= new AudioContext();
    tunes[tone].forEach((pitch, i) => {
      const at = audio.currentTime + i * 0.16;
      const note = new OscillatorNode(audio, { frequency: pitch, type: tone === "bad" ? "square" : "sine" });
      const volume = new GainNode(audio, { gain: 0 });
      volume.gain.setValueAtTime(0.15, at).exponentialRampToValueAtTime(0.001, at + 0.15);
      note.connect(volume).connect(audio.destination);
      note.start(at);
      note.stop(at + 0.15);
    });
  }
  if (mute) {
    mute.checked = localStorage.getItem("mute") === "true";
    mute.addEventListener("change", () => localStorage.setItem("mute", mute.checked));
  }

  const asking = () => outcomes.firstElementChild?.matches("[data-question]");

  function report(trouble) {
    status.hidden = !trouble && queue.length < (asking() ? 1 : 3);
    status.textContent = `${status.dataset[trouble ?? (asking() ? "asking" : "busy")]} ${queue.length}`;
    outcomes.ariaBusy = sending;
  }

  // The state is read when a scan's turn comes, because the scans before it may have changed it.
  async function send(fields) {
    const body = new URLSearchParams(new FormData(form));
    for (const [name, value] of Object.entries(fields)) body.set(name, value);
    for (let tries = 0; ; tries++) {
      let trouble = "offline";
      try {
        const reply = await fetch(form.action, { method: "POST", body, signal: AbortSignal.timeout(30000) });
        if (reply.redirected) trouble = "loggedOut";
        else if (![429, 502, 503, 504].includes(reply.status)) return new DOMParser().parseFromString(await reply.text(), "text/html");
      } catch {
        // It is sent again below.
      }
      if (tries === 0) sound("bad");
      report(trouble);
      await new Promise((wake) => setTimeout(wake, Math.min(500 * 2 ** tries, 4000)));
    }
  }

  function failure(page, fields) {
    const text = (page.querySelector("#fault p") ?? page.body).textContent;
    const outcome = Object.assign(document.createElement("article"), { className: "outcome bad", textContent: `${fields.scan ?? ""} ${text}` });
    outcome.dataset.sound = "bad";
    return outcome;
  }

  function show(page, fields) {
    const before = form.elements.member?.value;
    for (const fresh of page.querySelectorAll("[data-live], #notices")) document.getElementById(fresh.id)?.replaceWith(fresh);
    const outcome = page.querySelector(".outcome") ?? failure(page, fields);
    // What was offered or chosen for one member must not reach the next.
    if (form.elements.member?.value !== before) {
      outcomes.querySelectorAll("[data-queued], .actions").forEach((stale) => stale.remove());
      if (form.elements.due_on) form.elements.due_on.value = "";
    }
    outcomes.querySelectorAll("[data-brief]").forEach((stale) => stale.remove());
    outcome.classList.add("fresh");
    outcomes.prepend(outcome);
    outcomes.scrollTop = 0;
    outcomes.children[200]?.remove();
    sound(outcome.dataset.sound);
    history.replaceState(null, "", outcome.dataset.address);
    document.dispatchEvent(new Event("carrel:changed"));
    if (document.activeElement === document.body) box.focus({ preventScroll: true });
  }

  async function drain() {
    if (sending) return report();
    sending = true;
    try {
      while (queue.length && !asking()) {
        report();
        show(await send(queue[0]), queue.shift());
      }
    } finally {
      sending = false;
      report();
    }
  }

  const withKey = (fields) => ({ ...fields, key: crypto.getRandomValues(new Uint32Array(4)).join("-") });

  function scan(code) {
    // Some scanners end with two Enters, and the second must not count as one on an empty box.
    if (!code && performance.now() - lastScan < 80) return;
    lastScan = performance.now();
    if (asking()) sound("warn");
    queue.push(withKey({ scan: code }));
    drain();
  }

  function act(other, submitter) {
    const fields = Object.fromEntries(new FormData(other, submitter));
    for (const shared of other.querySelectorAll("[data-state]")) delete fields[shared.name];
    const question = other.closest("[data-question]");
    question?.removeAttribute("data-question");
    other.remove();
    queue[question ? "unshift" : "push"](withKey({ scan: "", ...fields }));
    box.focus();
    drain();
  }

  document.addEventListener("submit", (event) => {
    if (event.target === form) {
      // Enter in one of the form's options only goes back to the box.
      if (box.value || !document.activeElement.matches("details *")) scan(box.value.trim());
      box.value = "";
      box.focus();
    } else if (event.target.matches("[data-queued]")) {
      act(event.target, event.submitter);
    } else {
      return;
    }
    event.preventDefault();
  });

  document.addEventListener("carrel:scan", ({ detail }) => detail && scan(String(detail).trim()));

  // A scanner types wherever the focus is, so a character that no field wants goes to the box.
  document.addEventListener("keydown", (event) => {
    const typing = event.target.matches("input:not([type=checkbox]), textarea, select");
    if (!typing && /^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) box.focus();
  });

  // An option that is set with the mouse hands the focus back, or the next scan would be typed into it.
  let byMouse = false;
  form.addEventListener("pointerdown", () => (byMouse = true));
  form.addEventListener("keydown", () => (byMouse = false));
  form.addEventListener("change", () => byMouse && box.focus());

  addEventListener("beforeunload", (event) => queue.length && event.preventDefault());
})();
