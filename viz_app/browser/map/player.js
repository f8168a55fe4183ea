// Playback controls and the time series strip. The map sets the label as it paints, so the two always agree.

// WebKit does not show an accelerated canvas again after it was hidden or moved, until something is drawn on it.
// This option keeps the canvas in ordinary memory.
const drawingContext = (canvas) => canvas.getContext("2d", { willReadFrequently: true });

// Resizes and clears a canvas, and gives a context that draws in CSS pixels.
function sharpContext(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1;
  Object.assign(canvas, { width: width * ratio, height: height * ratio });
  const context = drawingContext(canvas);
  context.scale(ratio, ratio);
  return context;
}

class Player {
  // `report` hears where the user left the movie, and with `reportsPlayback` of every frame on the way.
  constructor(parent, paint, report, reportsPlayback) {
    Object.assign(this, { paint, report, reportsPlayback, frame: 0, count: 1, request: 0 });
    this.series = element("canvas", parent, { className: "series", role: "img", label: "Time series at the chosen point", hidden: true });
    const bar = (this.bar = element("div", parent, { className: "player", hidden: true }));
    element("button", bar, { textContent: "‹", label: "Previous frame", onclick: () => this.seek(this.frame - 1) });
    this.button = element("button", bar, { className: "play", textContent: "Play", onclick: () => this.toggle() });
    element("button", bar, { textContent: "›", label: "Next frame", onclick: () => this.seek(this.frame + 1) });
    this.scrub = element("input", bar, { type: "range", min: 0, label: "Frame" });
    this.scrub.oninput = () => this.seek(+this.scrub.value);
    this.label = element("span", bar, { className: "time" });
    const loop = element("label", bar, { className: "loop" });
    this.loop = element("input", loop, { type: "checkbox", checked: true });
    loop.append(" Loop");
    this.speed = element("select", bar, { label: "Speed" });
    for (const rate of [2, 5, 10, 20, 30, 60]) this.speed.add(new Option(`${rate} fps`, rate, false, rate === 10));
  }

  setCount(count) {
    this.count = count;
    this.scrub.max = count - 1;
    this.bar.hidden = count < 2;
    if (count < 2) this.stop();
  }

  seek(frame) {
    this.stop();
    this.frame = (frame + this.count) % this.count;
    this.paint();
    this.report(this.frame);
  }

  stop() {
    cancelAnimationFrame(this.request);
    this.request = 0;
    this.button.textContent = "Play";
  }

  toggle() {
    if (this.request || this.count < 2) return this.seek(this.frame);
    if (!this.loop.checked && this.frame >= this.count - 1) this.frame = -1;
    this.button.textContent = "Pause";
    let due = 0;
    const tick = (now) => {
      if (!this.bar.offsetParent) return this.stop(); // the tab was left
      this.request = requestAnimationFrame(tick);
      if (now < due - 4) return;
      due = Math.max(due, now - 8) + 1000 / this.speed.value;
      if (!this.loop.checked && this.frame >= this.count - 1) return this.seek(this.frame);
      this.frame = (this.frame + 1) % this.count;
      this.paint();
      if (this.reportsPlayback) this.report(this.frame);
    };
    this.request = requestAnimationFrame(tick);
  }

  // `curves` are [colour, values] pairs, drawn between `low` and `high`.
  paintSeries(curves, low, high, caption) {
    this.series.hidden = !curves.length;
    if (!curves.length) return;
    const width = this.series.clientWidth, height = this.series.clientHeight;
    const context = sharpContext(this.series, width, height), ink = getComputedStyle(this.series).color;
    const all = curves.flatMap(([, values]) => values);
    [low, high] = [Math.min(low, ...all), Math.max(high, ...all)];
    const x = (frame) => 48 + ((width - 56) * frame) / (this.count - 1);
    const y = (value) => height - 7 - ((height - 24) * (value - low)) / (high - low);
    Object.assign(context, { font: "12px Helvetica, Arial, sans-serif", fillStyle: ink, textBaseline: "middle" });
    context.fillText(caption, 48, 7);
    context.textAlign = "right";
    for (const level of [low, high]) {
      context.fillText(+level.toPrecision(3), 42, y(level));
      stroke(context, new Path2D(`M${x(0)} ${y(level)}H${x(this.count - 1)}`), "#8a94a055", 1);
    }
    stroke(context, new Path2D(`M${x(this.frame)} 17V${height - 7}`), ink, 1.5);
    for (const [colour, values] of curves) {
      stroke(context, new Path2D(`M${values.map((value, frame) => `${x(frame)} ${y(value)}`).join("L")}`), colour, 2);
      paintDot(context, [x(this.frame), y(values[this.frame])], 4, colour);
    }
  }
}
