// Describe the page, and change only what differs, so that focus, typing and scrolling survive each redraw.
// A string only ever becomes a text node: nothing here parses HTML.

const SVG = new Set(["svg", "path", "circle", "text"]);
const drawn = new WeakMap();

/** `key` names an element among its siblings, `on…` are handlers, and `made` is called once it is in the page. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const { key, made, ...rest } = attributes ?? {};
  rest.class = [...classes, rest.class].filter(Boolean).join(" ") || null;
  return { tag, key: `${selector} ${key ?? ""}`, made, attributes: rest, children };
}

export function draw(parent, ...children) {
  const fresh = [];
  patchChildren(parent, children, fresh);
  for (const [element, made] of fresh) made(element);
}

function patchChildren(parent, children, fresh) {
  const wanted = children.flat(Infinity).filter((child) => child || child === 0);
  const spare = new Map();
  for (const node of parent.childNodes) {
    const key = drawn.get(node)?.key ?? node.nodeName;
    spare.set(key, [...(spare.get(key) ?? []), node]);
  }
  const nodes = wanted.map((child) => spare.get(child.key ?? "#text")?.shift() ?? create(child, fresh));
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  nodes.forEach((node, index) => {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    patch(node, wanted[index], fresh);
  });
}

function create(child, fresh) {
  if (!child.tag) return document.createTextNode("");
  const element = SVG.has(child.tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", child.tag)
    : document.createElement(child.tag);
  if (child.made) fresh.push([element, child.made]);
  return element;
}

function patch(node, child, fresh) {
  if (!child.tag) {
    if (node.data !== String(child)) node.data = child;
    return;
  }
  const before = drawn.get(node)?.attributes ?? {};
  for (const name of Object.keys({ ...before, ...child.attributes })) {
    const value = child.attributes[name];
    if (name.startsWith("on")) node[name] = value;
    else if (value === before[name]) continue;
    else if (value == null || (value === false && !name.startsWith("aria-"))) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
  drawn.set(node, child);
  patchChildren(node, child.children, fresh);
}
