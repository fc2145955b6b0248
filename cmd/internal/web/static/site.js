// Small comforts for every page. Each page works without them.
"use strict";

// On a phone a table becomes a list, and each cell shows its column's name.
function labelCells() {
  for (const table of document.querySelectorAll(".table table")) {
    const names = [...table.querySelectorAll("thead tr > *")].map((th) => (th.querySelector(".hidden") ? "" : th.textContent.trim()));
    for (const row of table.querySelectorAll("tbody tr, tfoot tr")) {
      for (const cell of row.cells) {
        cell.dataset.label = names[cell.cellIndex] ?? "";
        cell.classList.toggle("blank", !cell.textContent.trim() && !cell.querySelector("input, select, img"));
      }
    }
  }
  for (const box of document.querySelectorAll(".table, pre, #outcomes")) {
    if (box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight) box.tabIndex = 0;
  }
}
labelCells();
document.addEventListener("carrel:changed", labelCells);

document.querySelector("[aria-invalid]")?.focus();

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) print();
  if (target.closest("[data-back]")) history.back();
  if (target.matches(".menu-toggle")) target.ariaExpanded = target.ariaExpanded !== "true";
  if (target.matches("[data-tick-all]")) {
    for (const box of target.form.querySelectorAll("tbody [type=checkbox]")) box.checked = target.checked;
  }
  if (!target.closest(".alerts")) document.querySelector(".alerts")?.removeAttribute("open");
});

// The browser knows the time zones, and which one it is in.
document.getElementById("zones")?.append(...Intl.supportedValuesOf("timeZone").map((zone) => new Option(zone)));
const zone = document.querySelector("[list=zones]");
if (zone) zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;

// An input with data-suggest offers what that address finds for the text typed so far.
let suggesting;
document.addEventListener("input", ({ target }) => {
  if (!target.dataset.suggest) return;
  clearTimeout(suggesting);
  suggesting = setTimeout(async () => {
    const reply = await fetch(`${target.dataset.suggest}?q=${encodeURIComponent(target.value)}`).catch(() => null);
    if (!reply?.ok || reply.redirected) return;
    if (!target.list) {
      target.after(Object.assign(document.createElement("datalist"), { id: `${target.id}-list` }));
      target.setAttribute("list", `${target.id}-list`);
    }
    target.list.replaceChildren(...(await reply.json()).map((found) => new Option(found.Label, found.Value)));
  }, 200);
});
