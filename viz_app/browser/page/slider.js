// A slider on a linear or log scale, beside a box for typing an exact value.
//
// The track is drawn here. Over it lies an unseen range input that holds the true value, for keyboards and screen readers.

const KEY_STEPS = 100, THROTTLE_MS = 60, THUMB_WIDTH = 18;

WIDGETS.slider = (props, link) => {
  const root = element("div", null, { className: "slider" });
  const label = element("span", root, { className: "label" }), converted = element("span", root, { className: "converted" });
  const { box, show: showInBox } = numberBox(root, () => props.value, (value) => (typeof value === "string" ? link.send(value) : send(value, false)));
  const track = element("div", root, { className: "track" });
  const range = element("input", track, { type: "range", step: "any" });
  element("span", track, { className: "thumb" });
  let held = null, shown = props.value, timer = 0, sentAt = 0;

  const warp = (value) => (props.log ? Math.log(value) : value);
  const shareOf = (value) => clamp((warp(value) - warp(props.low)) / (warp(props.high) - warp(props.low)), 0, 1);

  function valueAt(share) {
    const at = warp(props.low) + share * (warp(props.high) - warp(props.low));
    const value = props.log ? Math.exp(at) : at, grain = 10 ** Math.floor(Math.log10((props.high - props.low) / 200));
    const tidy = props.log ? +value.toPrecision(3) : +(Math.round(value / grain) * grain).toPrecision(12);
    return clamp(props.integer ? Math.round(value) : tidy, props.low, props.high);
  }

  function show(value) {
    shown = range.value = value;
    showInBox(value);
    track.style.setProperty("--share", shareOf(value));
    const inUnit = props.unit && (+(value * props.unit.factor).toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 });
    setText(converted, props.unit ? inUnit + props.unit.suffix : "");
    range.setAttribute("aria-valuetext", [formatNumber(value), converted.textContent].filter(Boolean).join(", "));
  }

  function send(value, joins) {
    clearTimeout(timer);
    show(value);
    if (value === props.value) return;
    sentAt = performance.now();
    link.send((props.value = value), { joins });
  }

  // One drag is one action, however long it lasts.
  function sendDragged() {
    if (shown === props.value) return;
    send(shown, held.sent && "always");
    held.sent = true;
  }

  function pointerShare(event) {
    const { left, width } = track.getBoundingClientRect();
    return { share: (event.clientX - left - THUMB_WIDTH / 2) / (width - THUMB_WIDTH), thumb: THUMB_WIDTH / width };
  }
  function drag(event) {
    show(valueAt(clamp(pointerShare(event).share - held.grip, 0, 1)));
    clearTimeout(timer);
    if (props.live) timer = setTimeout(sendDragged, sentAt + THROTTLE_MS - performance.now());
  }
  track.onmousedown = (event) => event.preventDefault();
  track.onpointerdown = (event) => {
    if (event.button) return;
    const { share, thumb } = pointerShare(event), gap = share - shareOf(shown), onThumb = Math.abs(gap) <= thumb / 2;
    held = { grip: onThumb ? gap : 0, sent: false, x: event.clientX };
    range.focus({ focusVisible: false, preventScroll: true });
    track.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch" && !onThumb) drag(event); // a finger may be about to scroll
  };
  track.onpointermove = (event) => {
    if (!held || (!held.moved && Math.abs(event.clientX - held.x) < (event.pointerType === "touch" ? 6 : 1))) return;
    held.moved = true;
    drag(event);
  };
  track.onpointerup = (event) => held && !held.moved && !held.grip && drag(event);
  track.onlostpointercapture = () => {
    clearTimeout(timer);
    if (held) sendDragged();
    held = null;
  };

  // A key always moves to a new value, even where neighbouring positions round to the same one.
  function step(steps) {
    if (props.integer && !props.log) return clamp(shown + steps, props.low, props.high);
    let share = shareOf(shown), value;
    do value = valueAt((share = clamp(share + steps / KEY_STEPS, 0, 1)));
    while (value === shown && share > 0 && share < 1);
    return value;
  }
  range.onkeydown = (event) => {
    const steps = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 }[event.key];
    if (!steps || event.altKey) return;
    event.preventDefault();
    send(step(steps), true);
  };
  range.oninput = () => {
    const value = valueAt(shareOf(+range.value));
    send(value === shown ? step(Math.sign(range.value - shown)) : value, true);
  };

  function update() {
    setText(label, props.label);
    range.setAttribute("aria-label", props.label);
    box.setAttribute("aria-label", `${props.label}, exact value`);
    Object.assign(range, { min: props.low, max: props.high });
    if (!held) show(props.value);
  }
  return { root, control: range, update };
};
