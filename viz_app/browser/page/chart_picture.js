// A button that saves the chart of the element `props.chart` as it is on screen.

WIDGETS["chart-picture"] = (props, link) => {
  const root = element("button", null, { textContent: "PNG", label: props.label });
  root.onclick = async () => saveAs(props.name, await Bokeh.index[link.screen.seats[props.chart]].export("png", true).to_blob());
  return { root };
};
