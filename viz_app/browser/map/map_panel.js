// One map with its caption, its colour bar and the value under the pointer.

const formatPlace = (lon, lat, digits = 1) =>
  `${Math.abs(wrap(lon)).toFixed(digits)}°${wrap(lon) < 0 ? "W" : "E"}, ${Math.abs(lat).toFixed(digits)}°${lat < 0 ? "S" : "N"}`;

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
    return frameOf(this.picture, Math.min(frame, this.picture.n_frames - 1))[cellOf(this.picture, lon, lat)] ?? NaN;
  }

  // The cells to show and their colours, which a turn of the map leaves as they are.
  colour(camera, frame, ring) {
    const factors = coarsening(this.picture, camera), from = [this.picture, this.scale, frame, `${factors}`, JSON.stringify(ring)];
    if (this.colouredFrom?.every((one, index) => one === from[index])) return;
    this.colouredFrom = from;
    this.shown = coarsened(this.picture, frame, factors);
    this.colours = cellColours(this.shown, this.scale, ring);
    if (!this.picture.faded) return;
    const alphas = new Uint8Array(this.colours.buffer, 4);
    coarsened(this.picture, this.picture.n_frames, factors).values.forEach((opacity, cell) => (alphas[4 * cell + 3] *= opacity));
  }

  paint(camera, frame, overlay, moving) {
    frame = Math.min(frame, this.picture.n_frames - 1);
    this.colour(camera, frame, overlay.ring);
    const { width, height } = camera, picture = this.shown;
    const grid = [picture.n_lon, picture.lon0, picture.span, picture.edges, moving].join();
    if (this.image?.width !== width || this.image?.height !== height) {
      Object.assign(this.field, { width, height });
      Object.assign(this.surface.style, { width: `${width}px`, height: `${height}px` });
      this.image = new ImageData(width, height);
    }
    if (this.camera !== camera || this.grid !== grid) this.cells = lookUpCells(camera, picture, moving);
    if (this.camera !== camera || this.drawn !== overlay) {
      const marks = overlay.marks?.values.length / 3 > (this.scale.most_marks ?? Infinity) ? null : overlay.marks;
      paintOverlay(sharpContext(this.overlay, width, height), camera, { ...overlay, marks, contours: this.contours, markScale: this.scale.colours_marks && this.scale });
    }
    Object.assign(this, { camera, grid, drawn: overlay });
    paintField(this.image, this.cells, this.colours);
    drawingContext(this.field).putImageData(this.image, 0, 0);
    Object.assign(this.field.dataset, { frame, painted: +(this.field.dataset.painted ?? 0) + 1 });
    const share = this.scale.shares?.[frame];
    const caption = [picture.title, share === undefined ? "" : `${(100 * share).toFixed(1)}% of the area is above`];
    setText(this.caption, caption.filter(Boolean).join(" · "));
    this.hover(this.pointer, frame);
  }

  hover(pixel, frame, mark) {
    const place = [0, 0];
    this.pointer = pixel;
    this.readout.hidden = !(pixel && this.camera?.inverse(...pixel, place));
    if (this.readout.hidden) return;
    const value = this.scale.shown(mark ?? this.valueAt(...place, frame));
    const text = Number.isNaN(value) ? "no value" : `${mark === undefined ? "" : "observed "}${+value.toPrecision(4)}`;
    this.readout.textContent = `${formatPlace(...place, decimals(this.camera.view))}: ${text}`;
    const x = clamp(pixel[0] + 14, 0, this.camera.width - this.readout.offsetWidth);
    this.readout.style.transform = `translate(${x}px, ${Math.max(0, pixel[1] - 30)}px)`;
  }
}
