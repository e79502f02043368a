// The marking desk. Each change goes into the browser's storage at once; Save writes marks.csv.
"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const progress = document.getElementById("progress");
const entries = [...document.querySelectorAll(".entry")].map((box) => {
  const mark = box.querySelector("input"), comment = box.querySelector("textarea");
  const entry = {box, mark, comment, key: mark.dataset.key};
  entry.slot = `epicourse ${data.identity} ${entry.key}`;
  entry.original = entry.saved = JSON.stringify([mark.defaultValue, comment.defaultValue]);
  entry.past = [entry.original];
  return entry;
});
let canStore = true;

function typed(entry) {
  const text = entry.mark.value.trim().replace(",", ".");
  const mark = /^(\d+\.?\d*|\.\d+)$/.test(text) ? String(Number(text)) : text;
  return JSON.stringify([mark, entry.comment.value.trim()]);
}

function fault(entry) {
  const [mark, comment] = JSON.parse(typed(entry)), points = Number(entry.mark.dataset.points);
  if (mark && !(/^\d+(\.\d+)?$/.test(mark) && Number(mark) <= points)) {
    return [entry.mark, `Give a mark from 0 to ${points}.`];
  }
  return mark && entry.box.dataset.row && !comment ? [entry.comment, "Give a reason."] : null;
}

function store(entry) {
  const {past, saved} = entry;
  try {
    localStorage.setItem(entry.slot, JSON.stringify({draft: typed(entry), past, saved}));
  } catch {
    canStore = false;
  }
}

// A draft applies unless marks.csv holds something that this browser has never seen.
function restore(entry) {
  try {
    const kept = JSON.parse(localStorage.getItem(entry.slot));
    if (kept && kept.draft !== entry.original && kept.past.includes(entry.original)) {
      [entry.mark.value, entry.comment.value] = JSON.parse(kept.draft);
      Object.assign(entry, {past: kept.past, saved: kept.saved});
    }
  } catch {
    canStore = false;
  }
}

const isWaiting = (entry) => entry.box.matches(".written") && !entry.mark.value.trim();
const unsaved = () => entries.filter((entry) => typed(entry) !== entry.saved).length;

function report() {
  for (const entry of entries) entry.box.classList.toggle("faulty", Boolean(fault(entry)));
  const where = canStore ? "kept in this browser" : "and this browser keeps nothing";
  progress.textContent = `${entries.filter(isWaiting).length} to mark` +
    (unsaved() ? `; ${unsaved()} not saved, ${where}` : "");
}

function visit(entry, field = entry?.mark) {
  if (!entry) return;
  entry.box.closest("details")?.setAttribute("open", "");
  entry.box.closest("article, details").scrollIntoView();
  field.focus({preventScroll: true});
  field.select();
}

function save() {
  const faulty = entries.find(fault);
  if (faulty) {
    const [field, advice] = fault(faulty);
    visit(faulty, field);
    progress.textContent = `Not saved. ${advice}`;
    return;
  }
  const rows = structuredClone(data.rows), column = (name) => data.header.indexOf(name);
  for (const entry of entries.filter((entry) => typed(entry) !== entry.original)) {
    const [mark, comment] = JSON.parse(typed(entry));
    const own = () => rows.filter((row) => row[column("key")]?.toLowerCase() === entry.key);
    if (!own().length) rows.push(JSON.parse(entry.box.dataset.row));
    for (const row of own()) {
      row[column("mark")] = mark;
      row[column("comment")] = comment.replace(/^(?=[=+\-@])/, "'"); // never a formula
    }
  }
  const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
  const text = rows.map((row) => row.map(quoted).join(data.separator) + "\r\n").join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], {type: "text/csv"}));
  link.download = "marks.csv";
  link.click();
  for (const entry of entries.filter((entry) => typed(entry) !== entry.saved)) {
    entry.past.push(entry.saved = typed(entry));
    store(entry);
  }
  report();
}

entries.forEach((entry, place) => {
  restore(entry);
  entry.box.addEventListener("input", () => { store(entry); report(); });
  entry.box.addEventListener("keydown", (event) => {
    const isNewLine = event.shiftKey && event.target === entry.comment;
    if (event.key !== "Enter" || event.isComposing || isNewLine) return;
    event.preventDefault();
    if (fault(entry)) {
      const [field, advice] = fault(entry);
      field.focus();
      progress.textContent = advice;
    } else {
      visit(entries[place + (event.shiftKey ? -1 : 1)]);
    }
  });
});
addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "s") {
    event.preventDefault();
    save();
  } else if (event.altKey && event.code === "KeyN") {
    event.preventDefault();
    const next = entries.findIndex((entry) => entry.box.contains(document.activeElement)) + 1;
    visit([...entries.slice(next), ...entries.slice(0, next)].find(isWaiting));
  }
});
addEventListener("storage", (event) => { // another tab with the same page
  const entry = entries.find((entry) => entry.slot === event.key);
  if (entry) {
    [entry.mark.value, entry.comment.value] = JSON.parse(entry.original);
    restore(entry);
    report();
  }
});
addEventListener("beforeunload", (event) => { if (!canStore && unsaved()) event.preventDefault(); });
document.getElementById("save").addEventListener("click", save);
report();
entries.find(isWaiting)?.mark.focus({preventScroll: true});
