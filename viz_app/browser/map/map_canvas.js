// Up to three maps that share one view and one player.

const SLOTS = ["first", "second", "third"];
const GAP = 8;
// Maps that side by side would have less room than the first, fill less of it than the second, or be narrower than the third, take turns.
const LEAST_HEIGHT = 180, LEAST_DRAWN = 170, LEAST_WIDTH = 220;

WIDGETS.map = (props, link) => {
  const root = element("div", null, { className: "maps" });
  const chooser = element("div", root, { className: "chooser segments", hidden: true });
  const area = element("div", root, { className: "area" });
  const panels = SLOTS.map(() => new MapPanel(area));
  const player = new Player(root, paint, (frame) => report({ frame }, true), props.reports_playback);
  let projection, view, camera, overlay, allMarks, marks, coasts, moving = false, request = 0, chosen = null, pointedBin = null;
  const choices = panels.map((_, index) => element("button", chooser, { onclick: () => { chosen = index; paint(); } }));

  function report(moved, joins) {
    const linked = Object.entries(moved).filter(([name]) => name in props.keys);
    link.send(moved, { joins, query: Object.fromEntries(linked.map(([name, value]) => [props.keys[name], value])) });
  }

  // The size of each of `count` maps, in as many columns as make them largest.
  function bestSize(count, room) {
    const sizes = [], heightOf = (part) => parseFloat(getComputedStyle(part).height) || 0;
    const captionAndLegend = Math.ceil(heightOf(panels[0].caption) + heightOf(panels[0].legend));
    for (let columns = 1; columns <= count; columns++) {
      const width = Math.floor((area.clientWidth - GAP * (columns - 1)) / columns) - 2;
      const height = Math.floor(room / Math.ceil(count / columns)) - captionAndLegend;
      const drawn = Math.min(height, Math.ceil(width * projection.halfHeight) + 2);
      sizes.push({ width, height: view.zoom > 1 ? height : Math.min(height, Math.max(drawn, LEAST_HEIGHT)), drawn });
    }
    return sizes.sort((a, b) => b.drawn - a.drawn)[0];
  }

  // Shows all the maps, or the chosen one with buttons for the others. Gives those shown.
  function arrange(filled) {
    const together = bestSize(filled.length, area.clientHeight + chooser.offsetHeight);
    const isCramped = together.height < LEAST_HEIGHT || together.drawn < LEAST_DRAWN || together.width < LEAST_WIDTH;
    const single = filled.length > 1 && isCramped && !root.closest(".in-lesson"); // a lesson compares them
    const lone = Math.min(chosen ?? props.preferred ?? 0, filled.length - 1);
    chooser.hidden = !single;
    choices.forEach((button, index) => {
      button.hidden = index >= filled.length;
      button.setAttribute("aria-pressed", index === lone);
      setText(button, filled[index]?.picture.name ?? "");
    });
    const { width, height } = single ? bestSize(1, area.clientHeight) : together;
    const same = camera?.projection === projection && camera.view === view && camera.width === width && camera.height === height;
    if (!same) camera = width > 20 && height > 20 ? new Camera(projection, view, width, height) : null;
    return single ? [filled[lone]] : filled;
  }

  function paint() {
    cancelAnimationFrame(request);
    request = 0;
    const filled = panels.filter((panel) => panel.picture && panel.scale), point = props.point;
    if (!filled.length) {
      for (const panel of panels) panel.root.hidden = true;
      return player.setCount(1);
    }
    const lead = filled[0];
    player.setCount(lead.picture.n_frames);
    const frame = clamp(player.frame, 0, player.count - 1);
    player.scrub.value = player.frame = frame;
    player.label.textContent = lead.picture.frame_names?.[frame] ?? lead.picture.frame_label.replace("{}", +(frame * lead.picture.frame_step).toPrecision(6));
    const curves = point && player.count > 1 && !props.no_series ? filled.map((panel, index) => [
      props.series_colours[index],
      Array.from({ length: player.count }, (_, step) => panel.scale.shown(panel.valueAt(...point, step))),
    ]) : [];
    const range = lead.scale.show === "threshold" ? [lead.scale.mean, lead.scale.mean] : [lead.scale.low, lead.scale.high];
    player.paintSeries(curves, ...range, point && `Value over time at ${formatPlace(...point)}`);
    const visible = arrange(filled);
    for (const panel of panels) panel.root.hidden = !visible.includes(panel);
    if (!camera) return;
    const detailed = coasts[1] && view.zoom > 2 && (!moving || view.zoom > 6);
    if (allMarks?.starts && marks?.frame !== frame) {
      const [start, stop] = allMarks.starts.slice(frame, frame + 2);
      [marks, overlay] = [{ frame, values: allMarks.values.subarray(3 * start, 3 * (stop ?? start)) }, null];
    }
    overlay ??= { coast: props.coastlines && coasts[detailed ? 1 : 0], lines: props.graticule, marks, point, ring: ring(point), pairs: props.pairs };
    for (const panel of visible) panel.paint(camera, frame, overlay, moving);
  }

  // The distances of the variogram's chosen bin, or else of the one under the pointer, around the clicked point.
  function ring(point) {
    const bin = props.rings?.chosen ? props.rings.chosen - 1 : (pointedBin ?? -1);
    if (!point || !(bin >= 0 && bin < props.rings?.count)) return null;
    const width = props.rings.reach / props.rings.count;
    return { point, near: bin * width, far: (bin + 1) * width };
  }

  function followVariogram({ detail: share }) {
    const bin = props.rings && props.point && share !== null && share >= 0 && share < 1 ? Math.floor(share * props.rings.count) : null;
    if (bin === pointedBin) return;
    [pointedBin, overlay] = [bin, null];
    refresh();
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
      camera: () => (camera.view === view ? camera : new Camera(projection, view, camera.width, camera.height)),
      toggle: () => player.toggle(),
      move(next) {
        [view, moving, overlay] = [next, true, null];
        refresh();
      },
      settle(joins) {
        [moving, overlay] = [false, null];
        refresh();
        view = { lon: +view.lon.toFixed(decimals(view) + 1), lat: +view.lat.toFixed(decimals(view) + 1), zoom: +view.zoom.toFixed(3) };
        report(view, joins);
      },
      hover(pixel) {
        const mark = markNear(pixel);
        panel.hover(pixel, player.frame, mark === null ? undefined : marks.values[3 * mark + 2]);
      },
      pick(pixel) {
        const place = [0, 0];
        if (camera.inverse(...pixel, place)) link.send({ pick: [wrap(place[0]), place[1]], mark: markNear(pixel) });
      },
    });
  }

  function takeContours() {
    const all = unpack(props.contours);
    let start = 0;
    panels.forEach((panel, index) => {
      const own = all?.maps[index];
      panel.contours = own && { labels: own.labels, values: all.values.subarray(start, (start += own.length)) };
    });
  }

  function update(changed) {
    SLOTS.forEach((slot, index) => slot in changed && (panels[index].picture = unpackPicture(props[slot])));
    if ("scales" in changed) panels.forEach((panel, index) => panel.setScale(props.scales[index]));
    if ("contours" in changed) takeContours();
    if ("geometry" in changed) projection = new Projection(props.geometry);
    if ("view" in changed && !moving) view = props.view;
    if ("marks" in changed) marks = allMarks = unpack(props.marks);
    if ("frame" in changed && !player.request) player.frame = props.frame;
    if ("coast" in changed || "detailed_coast" in changed) coasts = [props.coast, props.detailed_coast].map(unpackCoast);
    if (Object.keys(changed).some((name) => name !== "frame" && !SLOTS.includes(name))) overlay = null;
    refresh();
  }

  const observer = new ResizeObserver(refresh);
  observer.observe(area);
  addEventListener("variogram-pointer", followVariogram);
  function remove() {
    observer.disconnect();
    removeEventListener("variogram-pointer", followVariogram);
    player.stop();
  }
  return { root, update, remove };
};
