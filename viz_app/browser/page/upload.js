// A file button that checks the size first, then sends the file in pieces, each after the last was taken.

const PIECE_BYTES = 1 << 19;

WIDGETS.upload = (props, link) => {
  const root = element("div", null, { className: "upload" });
  const button = element("button", root, { textContent: props.label, onclick: () => file || input.click() });
  const input = element("input", root, { type: "file", hidden: true, label: props.label });
  let file = null;

  function sendFrom(offset) {
    const send = (piece) => {
      link.screen.connection.expectDelay(piece?.length ?? 0);
      link.send({ name: file.name, size: file.size, offset, piece }, { joins: offset > 0 && "always" });
    };
    if (file.size > props.limit) return send("");
    const reader = new FileReader();
    reader.onload = () => send(reader.result.split(",")[1] ?? "");
    reader.onerror = () => send(null);
    reader.readAsDataURL(file.slice(offset, offset + PIECE_BYTES));
    button.textContent = `${Math.round((100 * offset) / (file.size || 1))}%`;
  }

  function finish() {
    file = null;
    button.textContent = props.label;
  }

  input.onchange = () => {
    if (!input.files.length) return;
    [file] = input.files;
    input.value = "";
    sendFrom(0);
  };
  return { root, control: button, sendFrom, finish };
};
