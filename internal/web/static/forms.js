// Sends the forms that have data-send to the API, and shows its errors beside their fields.
import { FieldError, markSaved, read } from "./body.js";
import { refresh } from "./live.js";
import { ownPage, root } from "./site.js";

// What each form last sent without an answer, so that sending it again has one effect.
const unanswered = new WeakMap();
const messages = new WeakMap();
const sending = new WeakSet();
let count = 0;

function say(form, kind, text, field) {
  const message = Object.assign(document.createElement("span"), { className: kind, id: `message-${++count}` });
  message.textContent = text[0].toUpperCase() + text.slice(1) + ".";
  message.setAttribute("role", kind === "error" ? "alert" : "status");
  (field?.closest("label, td") ?? form).append(message);
  messages.set(form, [...(messages.get(form) ?? []), message]);
  field?.setAttribute("aria-invalid", "true");
  field?.setAttribute("aria-describedby", message.id);
  field?.closest("details")?.setAttribute("open", "");
  field?.focus();
}

function clear(form) {
  for (const message of messages.get(form) ?? []) message.remove();
  messages.delete(form);
  for (const field of form.elements ?? []) field.removeAttribute("aria-invalid");
}

// fieldAt returns the field that a pointer is about, or is within, or the first of those within it.
function fieldAt(form, fields, pointer) {
  const related = [...fields].filter(([at, field]) => field.type !== "hidden" && (`${pointer}/`.startsWith(`${at}/`) || at.startsWith(`${pointer}/`)));
  const list = [...form.querySelectorAll("[data-list]")].find((list) => pointer === `/${list.dataset.list}`);
  return (pointer && related[0]?.[1]) || list?.querySelector("input") || form.querySelector("input[type=file]");
}

const plural = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
const because = (reason) => (reason === "max_cost" ? "more would go over the study's budget" : `of: ${reason.replaceAll("_", " ")}`);
const warn = (form, answer) => answer.warnings?.forEach((warning) => say(form, "warning", warning));
const firstResult = (row) => row?.querySelector("td.entry input");

const sequels = {
  created: (form, study) => location.assign(`${root}/ui/studies/${study.name}/trials`),
  reload(form, answer) {
    if (!answer.warnings?.length) return location.reload();
    markSaved(form);
    warn(form, answer);
  },
  async suggested(form, answer) {
    if (answer.reason) say(form, "warning", `it gave ${plural(answer.trials.length, "trial")}, because ${because(answer.reason)}`);
    warn(form, answer);
    await refresh();
    firstResult(document.getElementById(`pending-${answer.trials[0]?.id}`))?.focus();
  },
  async observed(form, answer) {
    const [row, status, [trial]] = [form.closest("tr"), document.getElementById("recorded"), answer.trials];
    clear(status);
    say(status, "done", `trial ${trial.id} is saved as ${trial.state}`);
    warn(status, answer);
    if (row.contains(document.activeElement)) (firstResult(row.nextElementSibling) ?? document.querySelector("#ask button")).focus();
    await refresh();
  },
  async imported(form, answer) {
    const verb = answer.trials ? "would be imported" : "imported";
    say(form, "done", `${plural(answer.imported, "row")} ${verb}${answer.corrected ? `, ${answer.corrected} of them as corrections` : ""}, and ${answer.skipped} skipped`);
    warn(form, answer);
    await refresh();
  },
};

function compose(form, submitter) {
  if ("upload" in form.dataset) return { content: new FormData(form, submitter), fields: new Map() };
  const { body, fields } = read(form, submitter);
  if (form.dataset.then === "observed" && !body.values && !body.state) {
    throw new FieldError(firstResult(form.closest("tr")), "type a result, or say with a button why there is none");
  }
  return { content: JSON.stringify(body), fields };
}

async function send(form, submitter) {
  const { content, fields } = compose(form, submitter);
  const [method, url] = form.dataset.send.split(" ");
  // A file needs no key: importing it again doubles nothing.
  if (unanswered.get(form)?.content !== content) unanswered.set(form, { content, key: crypto.getRandomValues(new Uint32Array(4)).join("-") });
  const response = await fetch(url, { method, body: content, headers: { ...ownPage, "Idempotency-Key": unanswered.get(form).key } });
  const answer = await response.json();
  if (!response.ok) throw new FieldError(fieldAt(form, fields, answer.errors[0].pointer), answer.detail);
  unanswered.delete(form);
  await sequels[form.dataset.then](form, answer);
}

export function sendForms() {
  document.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!form.dataset.send) return;
    event.preventDefault();
    if (sending.has(form)) return;
    sending.add(form);
    form.setAttribute("aria-busy", "true");
    clear(form);
    try {
      await send(form, event.submitter);
    } catch (error) {
      say(form, "error", error instanceof FieldError ? error.message : "the server did not answer: send it again, which is safe", error.field);
    } finally {
      sending.delete(form);
      form.removeAttribute("aria-busy");
    }
  });
}
