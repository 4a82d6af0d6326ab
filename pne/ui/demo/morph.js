// Replaces one SVG picture with the next. A mark whose `data-key` is in both moves and changes colour
// on the way, and a new mark fades in.

// Slow enough for an audience to follow a dot across the picture.
const MORPH_MS = 1200;
const NUMBER = /-?\d+(?:\.\d+)?/g;
const COLORS = ["fill", "stroke"];

const eased = (share) => share * share * (3 - 2 * share);
const numbersIn = (value) => (value.match(NUMBER) ?? []).map(Number);
const identity = (mark) => mark.dataset.key ?? mark.outerHTML;

// Returns a function that sets an attribute a share of the way from `start` to its present value.
function glide(mark, name, start) {
  const end = mark.getAttribute(name);
  const from = numbersIn(start);
  const to = numbersIn(end);
  const between = end.split(NUMBER);
  if (from.length !== to.length) return () => {};
  return (share) => {
    const numbers = from.map((value, index) => value + share * (to[index] - value));
    const parts = numbers.map((value, index) => between[index] + value.toFixed(2));
    mark.setAttribute(name, share < 1 ? parts.join("") + between.at(-1) : end);
  };
}

// Starts the colours changing, and returns the glides of the other attributes.
function carryOver(old, mark) {
  const glides = [];
  for (const { name, value } of mark.attributes) {
    const start = old.getAttribute(name);
    if (start === null || start === value) continue;
    if (COLORS.includes(name)) {
      mark.animate([{ [name]: start, offset: 0 }], { duration: MORPH_MS, easing: "ease-in-out" });
    } else {
      glides.push(glide(mark, name, start));
    }
  }
  return glides;
}

// `markup` comes from pne/figures/stories/svg.py, which escapes all text. Resolves once nothing moves.
function morph(holder, markup, moving) {
  const marksIn = () => [...(holder.firstElementChild?.children ?? [])];
  const before = new Map(marksIn().map((mark) => [identity(mark), mark]));
  holder.innerHTML = markup;
  if (!moving) return Promise.resolve();
  const picture = holder.firstElementChild;
  const glides = [];
  for (const mark of marksIn()) {
    const old = before.get(identity(mark));
    if (old) glides.push(...carryOver(old, mark));
    // New words wait until the dots that they describe have nearly arrived.
    else mark.animate([{ opacity: 0, offset: 0 }, { opacity: 0, offset: 0.5 }], MORPH_MS);
  }
  const began = performance.now();
  return new Promise((resolve) => {
    const advance = () => {
      const share = Math.min(1, (performance.now() - began) / MORPH_MS);
      for (const move of glides) move(eased(share));
      if (share < 1 && picture?.isConnected) requestAnimationFrame(advance);
      else resolve();
    };
    advance();
  });
}
