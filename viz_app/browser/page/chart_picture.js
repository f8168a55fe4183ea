// A button that saves the chart of the element `props.chart` as it is on screen, with its legend.

async function chartWithLegend(view) {
  const frame = view.el.closest(".frame"), { left, top, width, height } = frame.getBoundingClientRect();
  const canvas = element("canvas"), context = sharpContext(canvas, Math.round(width), Math.round(height));
  Object.assign(context, { fillStyle: view.model.background_fill_color, textBaseline: "middle" }).fillRect(0, 0, width, height);
  const plot = view.el.getBoundingClientRect();
  context.drawImage(view.export("png", true).canvas, plot.left - left, plot.top - top, plot.width, plot.height);
  for (const part of frame.querySelectorAll(".key > span > *")) {
    const box = part.getBoundingClientRect(), { color, opacity, fontWeight, fontSize, fontFamily } = getComputedStyle(part);
    Object.assign(context, { fillStyle: color, globalAlpha: opacity, font: `${fontWeight} ${fontSize} ${fontFamily}` });
    context.fillText(part.dataset.swatch ?? part.textContent, box.left - left, box.top - top + box.height / 2);
  }
  return new Promise((done) => canvas.toBlob(done));
}

WIDGETS["chart-picture"] = (props, link) => {
  const root = element("button", null, { textContent: "PNG", label: props.label });
  root.onclick = async () => saveAs(props.name, await chartWithLegend(Bokeh.index[link.screen.seats[props.chart]]));
  return { root };
};
