// Fills a form's list of studies to learn from: once for a study that exists, and for a new one as it is typed.
import { items } from "./body.js";
import { ownPage } from "./site.js";

const PAUSE = 300;

const ticked = (place) => [...place.querySelectorAll("[data-item]:checked")].map((box) => box.dataset.item);

// draftOf has only what studies are paired by, so that typing anything else asks the server nothing.
function draftOf(place) {
  const rows = (list) => [...place.closest("form").querySelectorAll(`[data-list=${list}] [data-row]`)];
  const text = (row, field) => row.querySelector(`[data-path='["${field}"]']:enabled`)?.value.trim() ?? "";
  const parameter = (row) => {
    const [name, unit] = [text(row, "name"), text(row, "unit")];
    return text(row, "type") === "categorical" ? { name, type: "categorical", values: items(text(row, "values")) } : { name, type: "float", unit };
  };
  return {
    parameters: rows("parameters").map(parameter).filter(({ name }) => name),
    outcomes: [...rows("objectives"), ...rows("outcome_constraints")].map((row) => text(row, "name")).filter(Boolean),
    search: place.querySelector("[type=search]").value,
  };
}

// fetchList returns null if there is none, and then says why.
async function fetchList(place, options) {
  let problem = "The server did not answer.";
  try {
    const response = await fetch(place.dataset.related, options);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (response.ok) return page.getElementById("offered");
    problem = response.status === 401 ? "Sign in again." : (page.querySelector("main p")?.textContent ?? `The server answered ${response.status}.`);
  } catch {
    if (options?.signal.aborted) return null;
  }
  place.querySelector("[data-status]").textContent = `The related studies could not be listed. ${problem}`;
  place.querySelector("[data-retry]").hidden = false;
  return null;
}

function show(place, list) {
  const old = place.querySelector("#offered");
  const focused = old.contains(document.activeElement) && document.activeElement.dataset.item;
  old.replaceWith(list);
  [...list.querySelectorAll("[data-item]")].find((box) => box.dataset.item === focused)?.focus();
  const [status, summary] = [place.querySelector("[data-status]"), list.querySelector("[data-summary]").textContent];
  if (status.textContent !== summary) status.textContent = summary; // or a screen reader would say it again
  place.querySelector("[data-retry]").hidden = true;
  const search = place.querySelector("[type=search]");
  if (search) search.closest("label").hidden = !("searchable" in list.dataset) && search !== document.activeElement;
}

function follow(place) {
  let asked, timer, running;
  async function update() {
    running?.abort();
    const { signal } = (running = new AbortController());
    const chosen = ticked(place);
    const body = JSON.stringify({ ...draftOf(place), chosen });
    const list = await fetchList(place, { method: "POST", body, headers: ownPage, signal });
    if (!list || signal.aborted) return;
    // A tick that was made meanwhile would be lost.
    if (String(chosen) === String(ticked(place))) show(place, list);
    else await update();
  }
  function notice() {
    const draft = JSON.stringify(draftOf(place));
    if (draft === asked) return;
    asked = draft;
    clearTimeout(timer);
    timer = setTimeout(update, PAUSE);
  }
  // A click may have removed a row.
  for (const type of ["input", "change", "click"]) place.closest("form").addEventListener(type, notice);
  return update;
}

export function listRelated() {
  const place = document.querySelector("[data-related]");
  if (!place) return;
  const load = async () => {
    const list = await fetchList(place);
    if (list) show(place, list);
  };
  const update = "draft" in place.dataset ? follow(place) : load;
  place.querySelector("[data-retry]").addEventListener("click", update);
  update();
}
