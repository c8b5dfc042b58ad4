// Sections are written open, so that all can be read and printed without scripts, and are folded here.
// A link opens the section that it points into, and printing opens them all.

const folds = [...document.querySelectorAll("details")];
for (const fold of folds) fold.open = !fold.hasAttribute("data-folded");
document.documentElement.classList.remove("loading");

function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  const own = target?.querySelector(":scope > details");
  for (const fold of folds) if (fold === own || fold.contains(target)) fold.open = true;
  return target;
}

function goToHash() {
  if (!history.state) unfold(location.hash)?.scrollIntoView();
}

// The browser itself scrolls to a link's target, once it has noted where the reader was.
addEventListener("click", (event) => unfold(event.target.closest("a[href^='#']")?.hash ?? ""));
addEventListener("hashchange", goToHash);
goToHash();

const whichAreOpen = () => folds.map((fold) => fold.open);
const openJust = (chosen) => folds.forEach((fold, number) => { fold.open = chosen[number]; });
keep("folds", whichAreOpen, openJust);

addEventListener("beforeprint", () => {
  const before = whichAreOpen();
  openJust(folds.map(() => true));
  addEventListener("afterprint", () => openJust(before), { once: true });
});

// A table or figure that is wider than the page says so, and can be scrolled by the keys.
const widths = new ResizeObserver((changes) => requestAnimationFrame(() => {
  for (const { target } of changes) {
    const spills = target.scrollWidth > target.clientWidth + 1;
    target.classList.toggle("spills", spills);
    target.tabIndex = spills ? 0 : -1;
  }
}));
for (const frame of document.querySelectorAll(".scroll")) widths.observe(frame);
