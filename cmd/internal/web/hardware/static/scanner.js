// Hands the desk the scans of its serial scanner. Only a page that can be seen asks for them.
"use strict";

(() => {
  let waiting;
  const pause = () => new Promise((resume) => setTimeout(resume, 2000));

  async function listen(signal) {
    while (!signal.aborted) {
      try {
        const reply = await fetch("/devices/scan", { signal, redirect: "manual", headers: { "X-Requested-With": "fetch" } });
        if (reply.status === 200) {
          document.dispatchEvent(new CustomEvent("carrel:scan", { detail: (await reply.json()).code }));
        } else if (reply.status !== 204) {
          await pause();
        }
      } catch {
        await pause();
      }
    }
  }

  function follow(event) {
    waiting?.abort();
    if (document.hidden || event.type === "pagehide") return;
    waiting = new AbortController();
    listen(waiting.signal);
  }

  document.addEventListener("visibilitychange", follow);
  addEventListener("pageshow", follow);
  addEventListener("pagehide", follow);
})();
