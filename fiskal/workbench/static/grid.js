// The grid of assumptions: its keys, pasting from Excel, unsaved edits, and their preview.
// Cells are sent as they were typed. The server reads the numbers and computes the effect.

import { lasting, page, post } from "./workbench.js";

const grid = document.getElementById("grid");
const effect = document.getElementById("effect");
const byId = (id) => document.getElementById(id);
const PAUSE = 350; // milliseconds of no typing, after which the preview is asked for

// The unsaved edits of all tabs, and the state of the project on which they rest.
let { edits, seen } = lasting.get("edits") ?? { edits: {}, seen: page.seen };
const history = [];
let lastTyped = null; // keystrokes in one cell are one step to undo
let shownYear = effect.querySelector('[aria-pressed="true"]').dataset.show;
let timer, isAsking = false, askAgain = false;

const keyOf = (edit) => JSON.stringify([edit.series, edit.kind, edit.name, edit.year]);
const cellsIn = (part) => [...part.querySelectorAll("input[data-year]")];
const rows = () => [...grid.querySelectorAll("tr[data-series]")];

function editOf(cell) {
  const row = cell.closest("tr");
  const { series, kind, name } = row.dataset;
  const isLasting = row.querySelector("[data-lasting]")?.checked ?? false;
  return { series, kind, name, year: Number(cell.dataset.year), text: cell.value.trim(), lasting: isLasting, tab: grid.dataset.tab };
}

function note(cell) {
  const edit = editOf(cell);
  const box = cell.closest("tr").querySelector("[data-lasting]");
  const isSame = edit.text === cell.defaultValue && (!edit.text || !box || box.checked === box.defaultChecked);
  if (isSame) delete edits[keyOf(edit)];
  else edits[keyOf(edit)] = edit;
}

function change(action, typedIn = null) {
  if (!Object.keys(edits).length) seen = page.seen;
  if (!typedIn || typedIn !== lastTyped) history.push(structuredClone(edits));
  lastTyped = typedIn;
  byId("pasted").hidden = true;
  action();
  settle(typedIn ? PAUSE : 0);
}

function settle(pause) {
  const all = Object.values(edits);
  lasting.set("edits", all.length ? { edits, seen } : null);
  for (const cell of cellsIn(grid)) cell.classList.toggle("edited", keyOf(editOf(cell)) in edits);
  for (const tab of document.querySelectorAll("a[data-tab]")) {
    const count = all.filter((edit) => edit.tab === tab.dataset.tab).length;
    Object.assign(tab.querySelector(".count"), { textContent: count || "", hidden: !count });
  }
  const count = byId("count");
  count.textContent = all.length ? `${count.dataset.some} ${all.length}` : count.dataset.none;
  byId("undo").disabled = !history.length;
  byId("discard").disabled = !all.length;
  if (pause === null) return;
  effect.ariaBusy = "true";
  clearTimeout(timer);
  timer = setTimeout(preview, pause);
}

// Puts `edits` into the cells.
function restore() {
  for (const edit of Object.values(edits)) if (edit.tab === grid.dataset.tab && edit.name) rowFor(edit.series, edit.name);
  for (const box of grid.querySelectorAll("[data-lasting]")) box.checked = box.defaultChecked;
  for (const cell of cellsIn(grid)) {
    const edit = edits[keyOf(editOf(cell))];
    cell.value = edit?.text ?? cell.defaultValue;
    const box = cell.closest("tr").querySelector("[data-lasting]");
    if (edit?.text && box) box.checked = edit.lasting;
  }
}

function undo() {
  if (!history.length) return;
  edits = history.pop();
  lastTyped = null;
  restore();
  settle(0);
}

// A measure or a judgement has a row for each name.
function rowFor(series, name) {
  const there = rows().find((row) => row.dataset.series === series && row.dataset.name === name);
  if (there) return there;
  const row = byId("new-row").content.firstElementChild.cloneNode(true);
  const label = [...byId("add-row").elements.series.options].find((option) => option.value === series)?.text ?? series;
  Object.assign(row.dataset, { series, name });
  row.querySelector("span").textContent = label;
  row.querySelector("small").textContent = name;
  for (const field of row.querySelectorAll("input")) field.ariaLabel = `${label}, ${name}${field.ariaLabel}`;
  return grid.tBodies[0].appendChild(row);
}

// The preview. One request is under way at a time, and only an answer to the newest edits is shown.

async function preview() {
  timer = null;
  if (isAsking) return void (askAgain = true);
  isAsking = true;
  const cells = Object.values(edits);
  const answer = await post("/assumptions/preview", { cells, q: grid.dataset.query, page: Number(grid.dataset.page) });
  isAsking = false;
  if (askAgain || timer) {
    askAgain = false;
    return timer || preview();
  }
  if (answer.html) effect.innerHTML = answer.html;
  effect.classList.toggle("stale", !answer.html);
  showYear(shownYear);
  showMessages(cells, answer);
  effect.ariaBusy = "false";
}

function showMessages(cells, { faults = {}, doubts = [], message }) {
  const items = [];
  const add = (text, kind) => items.push(Object.assign(document.createElement("li"), { className: `banner ${kind}`, textContent: text }));
  const onPage = new Map(cellsIn(grid).map((cell) => [keyOf(editOf(cell)), cell]));
  grid.querySelectorAll(".message").forEach((row) => row.remove());
  for (const cell of onPage.values()) ["aria-invalid", "aria-describedby"].forEach((name) => cell.removeAttribute(name));
  for (const [position, { subject, text }] of Object.entries(faults)) {
    const cell = onPage.get(keyOf(cells[position]));
    if (!cell) { add(`${subject}: ${text}`, "bad"); continue; }
    const row = Object.assign(document.createElement("tr"), { className: "message" });
    const id = `fault-${position}`;
    Object.assign(row.insertCell(), { id, className: "fault", role: "alert", colSpan: cell.closest("tr").cells.length, textContent: `${cell.dataset.year}: ${text}` });
    cell.closest("tr").after(row);
    cell.setAttribute("aria-invalid", "true");
    cell.setAttribute("aria-describedby", id);
  }
  if (message) add(message, "bad");
  for (const doubt of doubts) add(doubt, "warn");
  byId("messages").replaceChildren(...items);
}

function showYear(year) {
  shownYear = year;
  for (const table of effect.querySelectorAll("[data-shown]")) table.hidden = table.dataset.shown !== year;
  for (const button of effect.querySelectorAll("[data-show]")) button.ariaPressed = button.dataset.show === year;
}

// Keys and the clipboard

function move(cell, down, right) {
  const filled = rows().map(cellsIn).filter((cells) => cells.length);
  const row = filled.findIndex((cells) => cells.includes(cell));
  filled[row + down]?.[filled[row].indexOf(cell) + right]?.focus();
}

grid.addEventListener("keydown", (event) => {
  const cell = event.target;
  if (!cell.dataset.year) return;
  const [atStart, atEnd] = [cell.selectionStart === 0, cell.selectionEnd === cell.value.length];
  const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [event.shiftKey ? -1 : 1, 0], ArrowLeft: atStart && [0, -1], ArrowRight: atEnd && [0, 1] }[event.key];
  if (event.key === "Escape") change(() => { cell.value = cell.defaultValue; note(cell); });
  else if (step && (event.key === "Enter" || !event.shiftKey) && !event.altKey) move(cell, ...step);
  else return;
  event.preventDefault();
  if (event.key === "Enter" && timer) settle(0);
});

grid.addEventListener("focusin", ({ target: cell }) => {
  lastTyped = null;
  if (!cell.dataset.year) return;
  cell.select();
  showYear(cell.dataset.year);
});

grid.addEventListener("input", ({ target }) => {
  if (target.dataset.year) change(() => note(target), target);
  else change(() => cellsIn(target.closest("tr")).forEach(note));
});

// A block from Excel goes row by row, as the rows stand on the page. Those of sums take nothing.
grid.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
  const start = event.target;
  if (!start.dataset.year || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const below = rows().slice(rows().indexOf(start.closest("tr")));
  const column = cellsIn(below[0]).indexOf(start);
  let leftOut = 0;
  change(() => text.split(/\r?\n/).forEach((line, down) => line.split("\t").forEach((value, right) => {
    const cell = below[down] && cellsIn(below[down])[column + right];
    if (!cell) return void (leftOut += value.trim() ? 1 : 0);
    cell.value = value.trim();
    note(cell);
  })));
  Object.assign(byId("pasted"), { hidden: !leftOut, textContent: `${byId("pasted").dataset.text} ${leftOut}` });
});

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.shiftKey) return;
  if (event.key === "z" && !event.target.form) undo();
  else if (event.key === "s") byId("save")?.elements.reason.focus();
  else return;
  event.preventDefault();
});

// Buttons and forms

effect.addEventListener("click", ({ target }) => target.dataset.show && showYear(target.dataset.show));
byId("undo").addEventListener("click", undo);
byId("discard").addEventListener("click", () => change(() => { edits = {}; restore(); }));
byId("add-row")?.addEventListener("submit", (event) => {
  event.preventDefault();
  const { series, name } = event.target.elements;
  const plainName = name.value.trim().replace(/\s+/g, " ");
  if (plainName) cellsIn(rowFor(series.value, plainName))[1].focus();
  name.value = "";
});
for (const form of [byId("save"), byId("keep")].filter(Boolean)) {
  form.addEventListener("gather", ({ detail }) => Object.assign(detail, { cells: Object.values(edits), seen }));
  form.addEventListener("seen", ({ detail }) => { seen = detail; settle(null); });
  form.addEventListener("done", () => lasting.set("edits", null));
}
// Another tab of this browser has edited or saved.
addEventListener("storage", ({ key }) => {
  if (!key?.endsWith(" edits")) return;
  ({ edits, seen } = lasting.get("edits") ?? { edits: {}, seen });
  restore();
  settle(0);
});

const opened = JSON.parse(grid.dataset.opened);
if (opened.length) {
  change(() => { edits = Object.fromEntries(opened.map((edit) => [keyOf(edit), edit])); });
  window.history.replaceState(null, "", `?tab=${grid.dataset.tab}`);
}
restore();
settle(Object.keys(edits).length ? 0 : null);
