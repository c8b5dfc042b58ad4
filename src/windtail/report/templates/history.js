// What the reader has chosen stays with the entry in the browser's history, so Back brings it back.

const keepers = new Map();
let arrival = history.state; // as the page was left, until the reader moves on

// `read` gives a value to store, and `restore` takes it.
function keep(name, read, restore) {
  keepers.set(name, { read, restore });
  if (!arrival || !(name in arrival)) return;
  restore(arrival[name]);
  scrollTo(0, arrival.place);
}

function remember() {
  const chosen = [...keepers].map(([name, { read }]) => [name, read()]);
  history.replaceState({ ...Object.fromEntries(chosen), place: scrollY }, "");
  arrival = null;
}

addEventListener("click", (event) => event.target.closest("a[href]") && remember(), { capture: true });
addEventListener("beforeunload", remember);
addEventListener("popstate", ({ state }) => {
  if (!state) return;
  for (const [name, { restore }] of keepers) if (name in state) restore(state[name]);
  scrollTo(0, state.place);
});
