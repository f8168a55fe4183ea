// A file button that checks the size first, then sends the file in pieces, each after the last was taken.

const PIECE_BYTES = 1 << 20;

export function render({ model }) {
  const root = document.createElement("div");
  root.innerHTML = '<button></button><input type="file" hidden>';
  const [button, input] = root.children;
  let file = null;
  Object.assign(button, { textContent: model.label, title: model.help, onclick: () => input.click() });
  input.setAttribute("aria-label", model.label);

  function send(offset) {
    const header = { name: file.name, size: file.size, offset };
    if (file.size > model.limit) return model.send_msg({ ...header, piece: "" });
    const reader = new FileReader();
    reader.onload = () => model.send_msg({ ...header, piece: reader.result.split(",")[1] ?? "" });
    reader.onerror = () => model.send_msg({ ...header, piece: null });
    reader.readAsDataURL(file.slice(offset, offset + PIECE_BYTES));
    button.textContent = `${Math.round((100 * offset) / (file.size || 1))}%`;
  }

  input.onchange = () => {
    if (!input.files.length) return;
    [file] = input.files;
    input.value = "";
    button.disabled = true;
    send(0);
  };
  model.on("msg:custom", ({ next }) => {
    if (next) send(next);
    else Object.assign(button, { textContent: model.label, disabled: false });
  });
  return root;
}
