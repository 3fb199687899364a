// Knows where the server is, which behind a proxy only the browser does, and signs in and out.
export const root = new URL("../../", import.meta.url).href.replace(/\/$/, "");

// A page of another site cannot send this header, so it tells the server that the request is from its own.
export const ownPage = { "Asktell-Page": "1" };

export function showAddress() {
  for (const place of document.querySelectorAll("[data-address]")) place.textContent = root;
}

async function submit(form) {
  const response = await fetch(form.action, { method: "POST", body: new URLSearchParams(new FormData(form)), headers: ownPage });
  if (response.redirected) return location.assign(response.url);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return (page.querySelector("main .error") ?? page.querySelector("main p"))?.textContent ?? `The server answered ${response.status}.`;
}

export function sendSessionForms() {
  document.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!("session" in form.dataset)) return;
    event.preventDefault();
    const problem = await submit(form).catch(() => "The server did not answer: try again.");
    if (!problem) return;
    form.querySelector("[name=key]")?.setAttribute("aria-invalid", "true");
    (form.querySelector(".error") ?? document.getElementById("connection")).textContent = problem;
  });
}
