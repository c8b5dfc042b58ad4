"use strict";
// A link opens the folded section that it points into, and printing opens them all.

function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  const fold = target?.closest("main > section")?.querySelector(":scope > details");
  if (!fold) return;
  fold.open = true;
  target.scrollIntoView();
}

addEventListener("click", (event) => unfold(event.target.closest("a[href^='#']")?.hash ?? ""));
addEventListener("hashchange", () => unfold(location.hash));
unfold(location.hash);

addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("section > details:not([open])");
  for (const fold of closed) fold.open = true;
  addEventListener("afterprint", () => closed.forEach((fold) => { fold.open = false; }), { once: true });
});
