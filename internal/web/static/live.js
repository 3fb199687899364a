// Keeps the parts of a page that are marked data-live current, without disturbing what is being typed.
import { drawPlots } from "./plots.js";
import { showAddress } from "./site.js";

const PAUSE = 2000;
const main = document.querySelector("main");
const connection = document.getElementById("connection");
let latest = 0;

// morph makes an element like another. Children with an id are kept wherever they move, and
// so are plots and fields, which hold what the server does not know.
function morph(old, next) {
  if (old.matches(".plot, input, form[data-send], td.entry") || old.isEqualNode(next)) return;
  if (old.matches("select") && old === document.activeElement) return;
  for (const { name } of [...old.attributes]) if (!next.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of next.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);

  const key = (node) => `${node.nodeName} ${node.id ?? ""} ${node.dataset?.uid ?? ""}`;
  const spare = new Map([...old.childNodes].map((node) => [key(node), []]));
  for (const node of old.childNodes) spare.get(key(node)).push(node);
  const children = [...next.childNodes].map((child) => {
    const kept = spare.get(key(child))?.shift();
    if (kept instanceof Element) morph(kept, child);
    else if (kept && kept.data !== child.data) kept.data = child.data;
    return kept ?? child;
  });
  for (const unused of [...spare.values()].flat()) unused.remove();
  // Text is placed around the elements, since moving an element would take its focus away.
  let place = old.firstElementChild;
  for (const child of children.filter((node) => node instanceof Element)) {
    if (child === place) place = place.nextElementSibling;
    else old.insertBefore(child, place);
  }
  children.reduceRight((after, child) => {
    if (!(child instanceof Element) && (child.parentNode !== old || child.nextSibling !== after)) old.insertBefore(child, after);
    return child;
  }, null);
}

function showTimes() {
  const words = new Intl.RelativeTimeFormat("en");
  for (const time of document.querySelectorAll("time")) {
    const moment = new Date(time.dateTime);
    const minutes = (Date.now() - moment) / 60000;
    time.title = moment.toLocaleString();
    time.textContent =
      minutes < 1 ? "just now"
      : minutes < 90 ? words.format(-Math.round(minutes), "minute")
      : minutes < 2160 ? words.format(-Math.round(minutes / 60), "hour")
      : moment.toLocaleDateString(undefined, { dateStyle: "medium" });
  }
}

// refresh fetches the page again. Unless that is forced, an unchanged study costs the server one query.
export async function refresh(forced = false) {
  const turn = ++latest;
  try {
    const headers = forced || !main.dataset.edition ? {} : { "If-None-Match": main.dataset.edition };
    const response = await fetch(location.href, { headers, cache: "no-store" });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (turn !== latest) return;
    const current = response.ok || response.status === 304;
    connection.textContent = current ? "" : `Not up to date: ${page.querySelector("h1")?.textContent ?? response.status}`;
    if (response.ok) {
      main.dataset.edition = page.querySelector("main").dataset.edition;
      for (const part of document.querySelectorAll("[data-live]")) morph(part, page.getElementById(part.id));
    }
  } catch {
    connection.textContent = "Not up to date: the server does not answer";
  }
  showTimes();
  showAddress();
}

// A choice is put in the address, so that it can be shared, and survives a refresh.
async function choose({ target }) {
  if (!target.form?.matches("[data-choice]")) return;
  const query = new URLSearchParams(new FormData(target.form));
  if (query.has("x") && query.get("x") === query.get("y")) query.delete(target.name === "x" ? "y" : "x");
  history.replaceState(null, "", `?${query}`);
  await refresh(true);
  await drawPlots();
}

export async function stayCurrent() {
  showTimes();
  document.addEventListener("change", choose);
  while (document.querySelector("[data-live]")) {
    const begun = performance.now();
    await drawPlots();
    // The longer the plots take, the longer the pause, so that a page leaves the cores to the robots.
    await new Promise((resume) => setTimeout(resume, Math.max(PAUSE, 2 * (performance.now() - begun))));
    if (!document.hidden) await refresh();
  }
}
