// What every screen needs: sending forms, keeping what was typed, uploads, and parts that load later.
// All HTML comes from the server, which has escaped it. Other text goes through textContent.

export const page = document.body.dataset;

// The browser's storage, for this project and person. It may be switched off or full.
function shelf(storage) {
  const name = (key) => `fiskal ${page.store} ${key}`;
  return {
    get(key) {
      try { return JSON.parse(window[storage].getItem(name(key))); } catch { return null; }
    },
    set(key, value) {
      try {
        if (value === null) window[storage].removeItem(name(key));
        else window[storage].setItem(name(key), JSON.stringify(value));
      } catch { /* then it lasts only as long as the page */ }
    },
  };
}
export const lasting = shelf("localStorage");
const inThisTab = shelf("sessionStorage");

// Gives the server's answer. A fault has a `message`, and perhaps the `field` that it is about.
export async function post(url, body) {
  const isFile = body instanceof Blob;
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "X-Fiskal-Token": page.token, "Content-Type": isFile ? "application/octet-stream" : "application/json" },
      body: isFile ? body : JSON.stringify(body),
    });
    return await response.json();
  } catch {
    return { message: page.offline };
  }
}

// Forms

function fieldsOf(form) {
  return [...form.elements].filter((field) => field.name && field.type !== "file" && !(field instanceof HTMLButtonElement));
}

// A name such as "rows.3.label" is a path.
function valuesOf(form) {
  const values = {};
  for (const field of fieldsOf(form)) {
    if (field.type === "radio" && !field.checked) continue;
    const path = field.name.split(".");
    let parent = values;
    path.slice(0, -1).forEach((key, i) => { parent = parent[key] ??= /^\d+$/.test(path[i + 1]) ? [] : {}; });
    parent[path.at(-1)] = field.type === "checkbox" ? field.checked : field.value;
  }
  return values;
}

function clearFault(form) {
  form.querySelector("#fault")?.remove();
  for (const field of form.querySelectorAll("[aria-invalid]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
  }
}

function showFault(form, { field: name, message }) {
  document.getElementById("fault")?.remove();
  const note = Object.assign(document.createElement("span"), { id: "fault", className: "fault", role: "alert", textContent: message });
  const field = fieldsOf(form).find((each) => each.name === name && each.type !== "hidden");
  (field?.closest("label, td") ?? form).append(note);
  if (!field) return note.scrollIntoView({ block: "nearest" });
  for (let part = field; part !== form; part = part.parentElement) {
    part.hidden = false;
    if (part instanceof HTMLDetailsElement) part.open = true;
  }
  field.setAttribute("aria-invalid", "true");
  field.setAttribute("aria-describedby", "fault");
  field.focus();
}

// Shows what has changed since the page was made. Gives "reload", "again" or "".
function askAbout(difference) {
  const dialog = document.getElementById("outdated");
  dialog.querySelector("[data-difference]").innerHTML = difference;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

function follow({ go, said }) {
  inThisTab.set("said", said ?? null);
  if (go) location.assign(go);
  else location.reload();
}

// A screen's own script can add to the values in the event "gather", and hears "seen" and "done".
async function send(form, button) {
  if (form.ariaBusy === "true") return;
  const tell = (event, detail) => form.dispatchEvent(new CustomEvent(event, { detail }));
  const busy = (state) => [form, button].forEach((each) => each?.setAttribute("aria-busy", state));
  const values = { seen: page.seen, ...valuesOf(form) };
  tell("gather", values);
  clearFault(form);
  for (;;) {
    busy(true);
    const answer = await post(button?.getAttribute("formaction") ?? form.getAttribute("action"), values);
    if ("go" in answer) {
      inThisTab.set(keyOf(form), null);
      tell("done", answer);
      return follow(answer);
    }
    busy(false);
    if ("html" in answer) return void (document.querySelector(form.dataset.into).innerHTML = answer.html);
    if (!answer.outdated) return showFault(form, answer);
    const choice = await askAbout(answer.outdated);
    if (choice) tell("seen", (values.seen = answer.seen));
    if (choice === "reload") location.reload();
    if (choice !== "again") return;
  }
}

document.addEventListener("submit", (event) => {
  if (event.target.getAttribute("method") !== "post") return;
  event.preventDefault();
  send(event.target, event.submitter);
});

// What was typed survives a reload. Only changed fields are kept, so that the others show what is stored.

function keyOf(form) {
  return `${location.pathname}${location.search} ${form.getAttribute("action")}`;
}

// Rows may move between two visits, so a field in one is known by the row's series.
function fieldKey(field) {
  const row = field.closest("[data-series]");
  return row ? `${row.dataset.series} ${field.name.split(".").at(-1)}` : field.name;
}

document.addEventListener("input", ({ target: field }) => {
  if (field.dataset.fills && field.value) {
    const filled = field.form.elements[field.dataset.fills];
    filled.value = field.value;
    filled.dispatchEvent(new Event("input", { bubbles: true }));
  }
  if (field.name?.startsWith("typed.")) field.closest("label").querySelector("[type=radio]").checked = true;
  if (!field.name || !field.form?.hasAttribute("data-keep") || field.hasAttribute("data-afresh")) return;
  const typed = { ...inThisTab.get(keyOf(field.form)), [fieldKey(field)]: field.type === "checkbox" ? field.checked : field.value };
  inThisTab.set(keyOf(field.form), typed);
});

for (const form of document.querySelectorAll("form[data-keep]")) {
  const typed = inThisTab.get(keyOf(form)) ?? {};
  for (const field of fieldsOf(form).filter((each) => fieldKey(each) in typed)) {
    field[field.type === "checkbox" ? "checked" : "value"] = typed[fieldKey(field)];
  }
}

// Uploads

for (const form of document.querySelectorAll("[data-upload]")) {
  const sending = form.querySelector(".loading");
  const upload = async (file) => {
    if (!file) return;
    const url = new URL(form.dataset.upload, location);
    url.searchParams.set("name", file.name);
    clearFault(form);
    sending.hidden = false;
    const answer = await post(url, file);
    if ("go" in answer) return follow(answer);
    sending.hidden = true;
    form.reset();
    showFault(form, answer);
  };
  form.elements.file.addEventListener("change", ({ target }) => upload(target.files[0]));
  // The whole window takes a file, or the browser would open one that misses the frame.
  addEventListener("dragover", (event) => { event.preventDefault(); form.classList.add("over"); });
  addEventListener("dragleave", () => form.classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("over");
    upload(event.dataTransfer.files[0]);
  });
}

// Parts that load later, one after the other, and progress

async function textOf(url) {
  return (await fetch(url, { headers: { "X-Fiskal-Part": "1" } })).text();
}

async function loadParts() {
  for (const part of document.querySelectorAll("[data-part]")) {
    try {
      part.innerHTML = await textOf(part.dataset.part);
    } catch {
      Object.assign(part.querySelector(".loading"), { className: "fault", textContent: page.offline });
    }
    part.removeAttribute("aria-busy");
  }
}

async function poll(part) {
  while (part.hasAttribute("data-poll")) {
    await new Promise((resolve) => setTimeout(resolve, 700));
    const text = await textOf(location).catch(() => "");
    const fresh = new DOMParser().parseFromString(text, "text/html").getElementById(part.id);
    if (!fresh) return part.append(Object.assign(document.createElement("p"), { className: "banner bad", textContent: page.offline }));
    if (fresh.innerHTML !== part.innerHTML) part.innerHTML = fresh.innerHTML;
    part.toggleAttribute("data-poll", fresh.hasAttribute("data-poll"));
  }
}

// A page that comes back from the browser's history may be out of date, or still look busy.
addEventListener("pageshow", (event) => event.persisted && location.reload());

const said = inThisTab.get("said");
if (said) Object.assign(document.getElementById("said"), { hidden: false, textContent: said });
inThisTab.set("said", null);
for (const sheet of document.querySelectorAll(".sheet")) {
  const marked = sheet.querySelector(".doubted") ?? sheet.querySelector(".read");
  if (!marked) continue;
  const [cell, frame] = [marked.getBoundingClientRect(), sheet.getBoundingClientRect()];
  if (cell.bottom > frame.bottom - 40) sheet.scrollTop = cell.top - frame.top - frame.height / 2;
  if (cell.right > frame.right) sheet.scrollLeft = cell.right - frame.right + 80;
}
document.querySelectorAll("[data-poll]").forEach(poll);
loadParts();
