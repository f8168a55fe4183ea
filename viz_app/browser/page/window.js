// What only the window can do: keep the address in step, and save a file.

export function render({ model }) {
  const viewport = Object.assign(document.createElement("meta"), { name: "viewport" });
  viewport.content = "width=device-width, initial-scale=1";
  document.head.append(viewport);

  // Browsers limit how often the address may change, and a dragged slider would pass that.
  let timer = 0;
  const address = () => {
    clearTimeout(timer);
    timer = setTimeout(() => history.replaceState(null, "", `?${model.query}`), 150);
  };
  model.on("query", address);
  address();

  model.on("file", () => {
    if (!model.file.byteLength) return;
    const bytes = new Uint8Array(model.file), split = bytes.indexOf(0);
    const link = document.createElement("a");
    link.download = new TextDecoder().decode(bytes.subarray(0, split));
    link.href = URL.createObjectURL(new Blob([bytes.subarray(split + 1)]));
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    model.send_msg("saved");
  });
}
