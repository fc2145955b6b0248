// Hands a page the scans of its desk's serial scanner. A page that is made for scanning asks for them
// while it can be seen, and any other only while it has the keyboard.
"use strict";

(() => {
  let waiting;
  const pause = () => new Promise((resume) => setTimeout(resume, 2000));

  const madeForScanning = document.querySelector("[data-scanner]") !== null;

  function deliver(code) {
    const box = document.activeElement;
    if (madeForScanning) {
      document.dispatchEvent(new CustomEvent("carrel:scan", { detail: code }));
    } else if (box.matches("textarea")) {
      box.setRangeText(`${code}\n`, box.selectionStart, box.selectionEnd, "end");
    } else if (box.matches("input[type=text], input[type=search]")) {
      box.value = code;
      // A search is safe to send. A form that changes something waits for its button.
      if (box.form?.method === "get") box.form.requestSubmit();
    }
  }

  async function listen(signal) {
    while (!signal.aborted) {
      try {
        const reply = await fetch("/devices/scan", { signal, redirect: "manual", headers: { "X-Requested-With": "fetch" } });
        if (reply.status === 200) {
          deliver((await reply.json()).code);
        } else if (reply.status !== 204) {
          await pause();
        }
      } catch {
        await pause();
      }
    }
  }

  function follow(event) {
    if (document.hidden || event.type === "pagehide" || !(madeForScanning || document.hasFocus())) {
      waiting?.abort();
      waiting = null;
    } else if (!waiting) {
      waiting = new AbortController();
      listen(waiting.signal);
    }
  }

  for (const type of ["visibilitychange", "pageshow", "pagehide", "focus", "blur"]) addEventListener(type, follow);
})();
