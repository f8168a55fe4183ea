// The ordinary controls. Each shows what the user did at once; Python sends a value back only to correct it.

// At most six digits, unless the number is whole.
function formatNumber(value) {
  if (Number.isSafeInteger(value)) return `${value}`;
  const size = Math.abs(value), rounded = +value.toPrecision(6);
  return size < 1e-3 || size >= 1e9 ? (+value.toPrecision(4)).toExponential() : `${rounded}`;
}

// A box that widens to hold its number. Text that is no plain number is sent as it is, for Python to read or refuse.
function numberBox(parent, current, send) {
  const box = element("input", parent, { type: "text", className: "number", autocomplete: "off", spellcheck: false });
  let editing = false;
  const fit = () => box.style.setProperty("--length", box.value.length);
  function show(value) {
    if (editing) return;
    box.value = formatNumber(value);
    fit();
  }
  box.oninput = () => {
    editing = true;
    fit();
  };
  box.onblur = () => (editing = false);
  box.onchange = () => {
    const typed = box.value.trim().replace(",", ".").replace("−", "-");
    editing = false;
    send(typed && Math.abs(+typed) < 1e300 ? +typed : box.value.slice(0, 40));
    show(current());
  };
  return { box, show };
}

function labelled(className) {
  const root = element("label", null, { className });
  return { root, label: element("span", root, { className: "label" }) };
}

WIDGETS.number = (props, link) => {
  const { root, label } = labelled("labelled");
  const { box, show } = numberBox(root, () => props.value, (value) => link.send(typeof value === "string" ? value : (props.value = value)));
  return { root, control: box, update: () => { setText(label, props.label); show(props.value); } };
};

WIDGETS.words = (props, link) => {
  const { root, label } = labelled("labelled");
  const box = element("input", root, { type: "text", className: "words", maxLength: 200, autocomplete: "off", spellcheck: false });
  box.onchange = () => link.send((props.value = box.value));
  return { root, control: box, update: () => { setText(label, props.label); box.value = props.value; } };
};

WIDGETS.select = (props, link) => {
  const { root, label } = labelled("labelled");
  const select = element("select", root, { onchange: () => link.send((props.value = select.selectedIndex)) });
  function update(changed) {
    setText(label, props.label);
    select.setAttribute("aria-label", props.label);
    if ("options" in changed) select.replaceChildren(...props.options.map((title) => new Option(title)));
    select.selectedIndex = props.value;
  }
  return { root, control: select, update };
};

WIDGETS.checkbox = (props, link) => {
  const root = element("label", null, { className: "checkbox" });
  const box = element("input", root, { type: "checkbox", onchange: () => link.send((props.value = box.checked)) });
  element("span", root, { textContent: props.label });
  return { root, control: box, update: () => (box.checked = props.value) };
};

// A row of buttons of which one is on: tabs if it `controls` a panel, else radio buttons. Arrow keys move along it.
WIDGETS.segments = (props, link) => {
  const [group, role, state] = props.controls ? ["tablist", "tab", "aria-selected"] : ["radiogroup", "radio", "aria-checked"];
  const root = element("div", null, { className: "segments", role: group, label: props.label });
  let buttons = [];
  function update() {
    if (`${buttons.map((button) => button.textContent)}` !== `${props.options}`) {
      root.replaceChildren();
      buttons = props.options.map((textContent, index) => element("button", root, { textContent, role, onclick: () => choose(index) }));
    }
    buttons.forEach((button, index) => {
      button.setAttribute(state, index === props.value);
      button.tabIndex = index === Math.max(props.value, 0) ? 0 : -1;
      setAttribute(button, "aria-controls", props.controls);
    });
  }
  function choose(index) {
    link.send((props.value = index));
    update();
    buttons[index].focus();
  }
  root.onkeydown = (event) => {
    const next = { ArrowRight: props.value + 1, ArrowLeft: props.value - 1, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    choose((next + buttons.length) % buttons.length);
  };
  return { root, update };
};

// A button that unfolds its children. As a `menu` they float, and go at Escape, a click elsewhere, or a button's click.
WIDGETS.fold = (props) => {
  const root = element("div", null, { className: props.menu ? "fold menu" : "fold" });
  const button = element("button", root, { className: "opener", textContent: props.label });
  const slot = element("div", root, { className: "folded" });
  function open(wanted) {
    root.classList.toggle("open", wanted);
    button.setAttribute("aria-expanded", wanted);
    if (!wanted || !props.menu) return;
    slot.style.translate = "";
    const { left, right } = slot.getBoundingClientRect(), edge = document.documentElement.clientWidth - 6;
    slot.style.translate = `${Math.max(6 - left, Math.min(0, edge - right))}px`;
  }
  function close() {
    open(false);
    button.focus();
  }
  button.onclick = () => open(!root.classList.contains("open"));
  open(false);
  if (props.menu) {
    const leave = (event) => event.composedPath().includes(root) || open(false);
    document.addEventListener("pointerdown", leave);
    root.addEventListener("focusout", (event) => event.relatedTarget && !root.contains(event.relatedTarget) && open(false));
    root.addEventListener("keydown", (event) => event.key === "Escape" && close());
    slot.addEventListener("click", (event) => event.target.matches("button:not([role])") && close());
  }
  return { root, slot, control: button, open };
};

// A button that the Escape key presses too, while it is shown.
WIDGETS["escape-button"] = (props, link) => {
  const root = element("button", null, { textContent: props.text, onclick: () => link.send(null) });
  addEventListener("keydown", (event) => event.key === "Escape" && root.getClientRects().length && root.click());
  return { root };
};

// A button that some `keys` press too during a slide. Arrows go first to a control that uses them; a clicker's keys do not.
WIDGETS["slide-button"] = (props, link) => {
  const { root, update } = plainTag("button")(props, link);
  function press(event) {
    const isTyping = event.key.startsWith("Arrow") && event.composedPath()[0].matches?.("input, select, .surface, [role=radio]");
    if (!props.keys.split(" ").includes(event.key) || event.altKey || isTyping || !root.closest(".slide")) return;
    event.preventDefault();
    event.stopPropagation();
    root.click();
  }
  addEventListener("keydown", press, true);
  return { root, update: ({ keys, ...others }) => update(others) };
};
