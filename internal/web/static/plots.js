// Puts the server's SVG into the page, where the style sheet can colour it, and tells which trial a point is.
const tip = document.getElementById("tip");
const drawn = new WeakMap();
const REACH = 18;

async function draw(figure) {
  const url = figure.dataset.plot;
  const place = figure.querySelector(".plot");
  const response = await fetch(url);
  if (response.ok) {
    const svg = new DOMParser().parseFromString(await response.text(), "image/svg+xml").documentElement;
    for (const title of svg.querySelectorAll("title")) {
      title.parentNode.dataset.tip = title.textContent;
      title.remove();
    }
    place.replaceChildren(svg);
  } else if (response.status === 429 || response.status >= 500) {
    return;
  } else {
    place.textContent = (await response.json()).detail;
  }
  drawn.set(figure, url);
}

// drawPlots fetches those that are out of date, one at a time. One that fails is tried again next time.
export async function drawPlots() {
  for (const figure of document.querySelectorAll("figure[data-plot]")) {
    if (drawn.get(figure) !== figure.dataset.plot) await draw(figure).catch(() => {});
  }
}

// nearestMark spares a finger the need to hit a small dot.
function nearestMark({ target, clientX, clientY }) {
  const svg = target.closest?.(".plot svg");
  if (!svg) return null;
  const at = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
  let nearest = null;
  let least = REACH;
  for (const mark of svg.querySelectorAll("[data-tip]")) {
    const distance = Math.hypot(mark.cx.baseVal.value - at.x, mark.cy.baseVal.value - at.y);
    if (distance <= least) [nearest, least] = [mark, distance];
  }
  return nearest;
}

function point(event) {
  const mark = nearestMark(event);
  for (const lit of document.querySelectorAll(".lit")) lit.classList.remove("lit");
  tip.hidden = !mark;
  if (!mark) return;
  const same = mark.dataset.trial ? document.querySelectorAll(`[data-trial="${mark.dataset.trial}"]`) : [mark];
  for (const other of same) other.classList.add("lit");
  tip.textContent = mark.dataset.tip;
  const box = mark.getBoundingClientRect();
  const fitsRight = box.right + tip.offsetWidth + 20 < innerWidth;
  tip.style.left = `${scrollX + (fitsRight ? box.right + 10 : box.left - tip.offsetWidth - 10)}px`;
  tip.style.top = `${scrollY + Math.min(box.top, innerHeight - tip.offsetHeight - 8)}px`;
}

export function showTips() {
  document.addEventListener("pointermove", point);
  document.addEventListener("pointerdown", point);
  document.addEventListener("keydown", ({ key }) => (tip.hidden ||= key === "Escape"));
  document.addEventListener("click", (event) => {
    const trial = nearestMark(event)?.dataset.trial;
    // A tap only shows the tip.
    if (trial && event.pointerType === "mouse") location.assign(`${location.pathname.replace(/\/$/, "")}/trials/${trial}`);
  });
}
