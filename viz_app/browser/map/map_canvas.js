// Up to three maps that share one view and one player.

const SLOTS = ["first", "second", "third"];
const CAPTION_HEIGHT = 24, LEGEND_HEIGHT = 42, GAP = 8;

const formatPlace = (lon, lat) =>
  `${Math.abs(wrap(lon)).toFixed(1)}°${wrap(lon) < 0 ? "W" : "E"}, ${Math.abs(lat).toFixed(1)}°${lat < 0 ? "S" : "N"}`;

class MapPanel {
  constructor(parent) {
    this.root = element("figure", parent, { hidden: true });
    this.caption = element("figcaption", this.root);
    this.surface = element("div", this.root, { className: "surface", tabIndex: 0, role: "application" });
    this.surface.setAttribute("aria-label", "Map. Arrow keys turn it, plus and minus zoom, Enter picks its centre.");
    this.field = element("canvas", this.surface, { className: "field" });
    this.overlay = element("canvas", this.surface, { className: "overlay" });
    this.readout = element("div", this.surface, { className: "readout", hidden: true });
    this.legend = element("div", this.root, { className: "legend" });
  }

  setScale(spec) {
    const scale = (this.scale = spec && new ColourScale(spec));
    this.legend.replaceChildren();
    if (!scale) return;
    const binary = scale.show === "threshold";
    element("span", this.legend, { textContent: scale.label });
    const bar = element("div", this.legend, { className: "bar" });
    bar.style.background = `linear-gradient(to right, ${binary ? scale.css.map((c) => `${c} 50%`) : scale.css})`;
    const ticks = binary ? [[0.25, "below"], [0.75, "above"]] : scale.ticks().map((tick) => [tick, tick]);
    for (const [value, text] of ticks) {
      const shown = Math.abs(text) >= 1e6 || (text && Math.abs(text) < 1e-4) ? text.toExponential() : text;
      element("span", bar, { textContent: `${shown}`.replace(/^-/, "−") })
        .style.left = `${(100 * (value - scale.low)) / (scale.high - scale.low)}%`;
    }
  }

  valueAt(lon, lat, frame) {
    const { values, n_lat, n_lon, n_frames } = this.picture;
    return values[Math.min(frame, n_frames - 1) * n_lat * n_lon + cellOf(this.picture, lon, lat)];
  }

  paint(camera, frame, overlay, moving) {
    const { width, height } = camera, picture = this.picture;
    const grid = [picture.n_lat, picture.n_lon, picture.lat0, picture.lon0, moving].join();
    if (this.image?.width !== width || this.image?.height !== height) {
      Object.assign(this.field, { width, height });
      Object.assign(this.surface.style, { width: `${width}px`, height: `${height}px` });
      this.image = new ImageData(width, height);
    }
    if (this.camera !== camera || this.grid !== grid) this.cells = lookUpCells(camera, picture, moving);
    if (this.camera !== camera || this.drawn !== overlay) {
      paintOverlay(sharpContext(this.overlay, width, height), camera, { ...overlay, contours: this.contours, markScale: this.scale.colours_marks && this.scale });
    }
    Object.assign(this, { camera, grid, drawn: overlay });
    frame = Math.min(frame, picture.n_frames - 1);
    paintField(this.image, this.cells, picture, frame, this.scale);
    this.field.getContext("2d").putImageData(this.image, 0, 0);
    Object.assign(this.field.dataset, { frame, painted: +(this.field.dataset.painted ?? 0) + 1 });
    const share = this.scale.shares?.[frame];
    const caption = [picture.title, share === undefined ? "" : `${(100 * share).toFixed(1)}% of the area is above`];
    this.caption.title = caption.filter(Boolean).join(" · ");
    if (this.caption.textContent !== this.caption.title) this.caption.textContent = this.caption.title;
    this.hover(this.pointer, frame);
  }

  hover(pixel, frame, mark) {
    const place = [0, 0];
    this.pointer = pixel;
    this.readout.hidden = !(pixel && this.camera?.inverse(...pixel, place));
    if (this.readout.hidden) return;
    const value = this.scale.shown(mark ?? this.valueAt(...place, frame));
    const text = Number.isNaN(value) ? "no value" : `${mark === undefined ? "" : "observed "}${+value.toPrecision(4)}`;
    this.readout.textContent = `${formatPlace(...place)}: ${text}`;
    const x = clamp(pixel[0] + 14, 0, this.camera.width - this.readout.offsetWidth);
    this.readout.style.transform = `translate(${x}px, ${Math.max(0, pixel[1] - 30)}px)`;
  }
}

export function render({ model, el }) {
  const root = element("div", el, { className: "maps" });
  const area = element("div", root, { className: "area" });
  const panels = SLOTS.map(() => new MapPanel(area));
  const player = new Player(root, paint, (frame) => (model.frame = frame));
  let projection, view, camera, overlay, marks, coasts, moving = false, request = 0;
  const shown = () => panels.filter((panel) => panel.picture && panel.scale);

  // As many columns as make each map largest.
  function currentCamera() {
    const count = shown().length, sizes = [];
    for (let columns = 1; columns <= count; columns++) {
      const width = Math.floor((area.clientWidth - GAP * (columns - 1)) / columns) - 2;
      const height = Math.floor(area.clientHeight / Math.ceil(count / columns)) - CAPTION_HEIGHT - LEGEND_HEIGHT;
      sizes.push([width, view.zoom > 1 ? height : Math.min(height, Math.ceil(width * projection.halfHeight) + 2)]);
    }
    const fit = ([width, height]) => Math.min(width, height / projection.halfHeight);
    const [width, height] = sizes.sort((a, b) => fit(b) - fit(a))[0] ?? [0, 0];
    if (!(width > 20 && height > 20)) return null;
    const same = camera?.projection === projection && camera.view === view && camera.width === width && camera.height === height;
    return (camera = same ? camera : new Camera(projection, view, width, height));
  }

  function paint() {
    cancelAnimationFrame(request);
    request = 0;
    const visible = shown(), point = model.point.length ? model.point : null;
    for (const panel of panels) panel.root.hidden = !visible.includes(panel);
    if (!visible.length) return;
    const lead = visible[0];
    player.setCount(lead.picture.n_frames);
    const frame = clamp(player.frame, 0, player.count - 1);
    player.scrub.value = player.frame = frame;
    player.label.textContent = lead.picture.frame_label.replace("{}", +(frame * lead.picture.frame_step).toPrecision(6));
    const curves = point && player.count > 1 ? visible.map((panel, index) => [
      model.series_colours[index],
      Array.from({ length: player.count }, (_, step) => panel.scale.shown(panel.valueAt(...point, step))),
    ]) : [];
    const range = lead.scale.show === "threshold" ? [lead.scale.mean, lead.scale.mean] : [lead.scale.low, lead.scale.high];
    player.paintSeries(curves, ...range, point && `Value over time at ${formatPlace(...point)}`);
    if (!currentCamera()) return;
    const detailed = coasts[1] && view.zoom > 2 && (!moving || view.zoom > 6);
    overlay ??= { coast: model.coastlines && coasts[detailed ? 1 : 0], lines: model.graticule, marks, point };
    for (const panel of visible) panel.paint(camera, frame, overlay, moving);
  }

  function refresh() {
    request ||= requestAnimationFrame(paint);
  }

  function markNear(pixel) {
    const at = [0, 0];
    let best = null, nearest = 9;
    for (let i = 0; pixel && camera && i < (marks?.values.length ?? 0); i += 3) {
      const gap = camera.forward(marks.values[i], marks.values[i + 1], at) && Math.hypot(at[0] - pixel[0], at[1] - pixel[1]);
      if (gap !== false && gap < nearest) [best, nearest] = [i / 3, gap];
    }
    return best;
  }

  for (const panel of panels) {
    listenToGestures(panel.surface, {
      camera: () => currentCamera(),
      toggle: () => player.toggle(),
      move(next) {
        [view, moving, overlay] = [next, true, null];
        refresh();
      },
      settle() {
        [moving, overlay] = [false, null];
        refresh();
        model.view = { lon: +view.lon.toFixed(2), lat: +view.lat.toFixed(2), zoom: +view.zoom.toFixed(3) };
      },
      hover(pixel) {
        const mark = markNear(pixel);
        panel.hover(pixel, player.frame, mark === null ? undefined : marks.values[3 * mark + 2]);
      },
      pick(pixel) {
        const place = [0, 0];
        if (camera.inverse(...pixel, place)) model.send_msg({ lon: wrap(place[0]), lat: place[1], mark: markNear(pixel) });
      },
    });
  }

  function follow(name, update, redrawsLines = true) {
    update();
    model.on(name, () => {
      update();
      if (redrawsLines) overlay = null;
      refresh();
    });
  }

  SLOTS.forEach((slot, index) => follow(slot, () => (panels[index].picture = unpack(model[slot])), false));
  follow("scales", () => panels.forEach((panel, index) => panel.setScale(model.scales[index])));
  follow("contours", () => {
    const all = unpack(model.contours);
    let start = 0;
    panels.forEach((panel, index) => {
      const own = all?.maps[index];
      panel.contours = own && { labels: own.labels, values: all.values.subarray(start, (start += own.length)) };
    });
  });
  follow("geometry", () => (projection = new Projection(model.geometry)));
  follow("view", () => (view = moving ? view : model.view));
  follow("marks", () => (marks = unpack(model.marks)));
  follow("frame", () => (player.frame = player.request ? player.frame : model.frame), false);
  for (const name of ["coast", "detailed_coast"]) follow(name, () => (coasts = [model.coast, model.detailed_coast].map(unpack)));
  for (const name of ["coastlines", "graticule", "point"]) follow(name, () => {});
  const observer = new ResizeObserver(refresh);
  observer.observe(area);
  model.on("remove", () => {
    observer.disconnect();
    player.stop();
  });
}
