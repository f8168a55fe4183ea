// A slider on a linear or log scale, beside a box for typing an exact value.

const STEPS = 500, THROTTLE_MS = 60, THUMB_WIDTH = 16;

export function render({ model, el }) {
  const root = document.createElement("div");
  root.innerHTML = '<label for="range"></label><input type="text" inputmode="decimal"><input id="range" type="range">';
  const [label, box, range] = root.children;
  let held = null, timer = 0, sent = 0;
  const warp = (value) => (model.spec.log ? Math.log(value) : value);
  const ends = () => [model.spec.low, model.spec.high];
  const direct = () => model.spec.integer && !model.spec.log;
  const tidy = (value) => `${+value.toPrecision(model.spec.integer ? 15 : 6)}`;

  function position(value) {
    const [low, high] = ends().map(warp);
    return direct() ? value : (STEPS * (warp(value) - low)) / (high - low);
  }

  function reading() {
    if (direct()) return +range.value;
    const [low, high] = ends().map(warp), at = low + ((high - low) * range.value) / STEPS;
    const value = model.spec.log ? Math.exp(at) : at;
    const rounded = model.spec.integer ? Math.round(value) : +(Math.abs(value) < 1e-12 ? 0 : value).toPrecision(3);
    return Math.min(model.spec.high, Math.max(model.spec.low, rounded));
  }

  function showValue(value) {
    box.value = tidy(value);
    range.setAttribute("aria-valuetext", box.value);
  }

  function update() {
    const spec = model.spec;
    label.textContent = spec.label;
    root.title = spec.help;
    box.setAttribute("aria-label", `${spec.label}, exact value`);
    if (held) return;
    Object.assign(range, direct() ? { min: spec.low, max: spec.high } : { min: 0, max: STEPS });
    range.value = position(model.value);
    if (el.getRootNode().activeElement !== box || !box.dataset.editing) showValue(model.value);
  }

  function send() {
    clearTimeout(timer);
    sent = performance.now();
    model.value = reading();
  }

  // Chromium drops its own drag whenever Bokeh lays the page out again, but a captured pointer lasts.
  function thumbGap(event) {
    const { left, width } = range.getBoundingClientRect(), perPixel = (range.max - range.min) / (width - THUMB_WIDTH);
    return { perPixel, pixels: event.clientX - left - THUMB_WIDTH / 2 - (range.value - range.min) / perPixel };
  }
  range.onmousedown = (event) => event.preventDefault();
  range.onpointerdown = (event) => {
    if (event.button) return;
    const { pixels } = thumbGap(event);
    held = { grip: Math.abs(pixels) <= THUMB_WIDTH / 2 ? pixels : 0, moved: false };
    range.focus({ focusVisible: false });
    range.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") range.onpointermove(event); // a finger may be about to scroll
  };
  range.onpointermove = (event) => {
    if (!held) return;
    const { pixels, perPixel } = thumbGap(event), before = range.value;
    range.value = +before + (pixels - held.grip) * perPixel;
    if (range.value === before) return;
    held.moved = true;
    range.oninput();
  };
  range.onlostpointercapture = () => {
    const moved = held?.moved;
    held = null;
    if (moved) send();
  };
  range.oninput = () => {
    showValue(reading());
    clearTimeout(timer);
    if (model.live) timer = setTimeout(send, sent + THROTTLE_MS - performance.now());
  };
  range.onchange = send;
  // An arrow key always moves to a new value, even where neighbouring positions round to the same one.
  range.onkeydown = (event) => {
    const way = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (!way || direct()) return;
    event.preventDefault();
    const before = reading();
    for (let tries = 0; tries < STEPS && (tries < 4 || reading() === before); tries++) range.value = +range.value + way;
    showValue(reading());
    send();
  };
  box.oninput = () => (box.dataset.editing = "yes");
  box.onchange = () => {
    delete box.dataset.editing;
    const typed = box.value.trim().replace(",", ".").replace("−", "-");
    if (typed && Number.isFinite(+typed) && Math.abs(+typed) < 1e300) model.value = +typed;
    else update();
  };
  root.addEventListener("focusin", () => model.spec.explains && model.send_msg("touched"));
  model.on("value", update);
  model.on("spec", update);
  update();
  return root;
}
