// Builds and updates elements. Strings only ever become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label, attributes, onClick) {
  const made = element("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", onClick);
  return made;
}

// Unchanged text is left alone, so a screen reader does not repeat it.
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export function setAttribute(target, name, value) {
  if (target.getAttribute(name) !== String(value)) target.setAttribute(name, value);
}

export function show(target, shown) {
  target.toggleAttribute("hidden", !shown);
}

// Replaces the children, and keeps the keyboard's place among those that have an id.
export function refill(target, ...children) {
  const focused = target.contains(document.activeElement) && document.activeElement.id;
  target.replaceChildren(...present(children));
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...present(children));
  return made;
}

function present(children) {
  return children
    .flat(Infinity)
    .filter((child) => child instanceof Node || typeof child === "string");
}
