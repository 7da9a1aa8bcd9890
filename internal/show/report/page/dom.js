// Making elements. Strings enter the page only here, as text nodes.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 */
function el(tag, attributes, ...children) {
  return fill(withAttributes(document.createElement(tag), attributes), ...children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, string | number>} attributes
 */
function withAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/**
 * Replaces an element's children.
 * @template {Element} E
 * @param {E} element
 * @param {Child[]} children
 */
function fill(element, ...children) {
  element.replaceChildren(...children.flatMap(c => !c ? [] : [typeof c === "string" ? printable(c) : c]));
  return element;
}

/**
 * Escapes what would break a line, or reorder or hide the text around it.
 * @param {string} text
 */
function printable(text) {
  return text.replace(/[^\P{Cc}\t]|[\p{Cf}\p{Zl}\p{Zp}]/gu, c => `\\u${(c.codePointAt(0) ?? 0).toString(16).padStart(4, "0")}`);
}

/**
 * Returns the element of page.html that a selector finds.
 * @template {Element} E
 * @param {string} selector
 * @param {new () => E} type
 */
function find(selector, type) {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/**
 * @param {string} text
 * @param {() => void} action
 */
function link(text, action) {
  const button = el("button", { class: "link" }, text);
  button.addEventListener("click", action);
  return button;
}

/**
 * Returns a details element whose content is made when it is first opened.
 * @param {Child[]} summary
 * @param {() => Node} content
 * @param {boolean} open
 */
function disclosure(summary, content, open) {
  const details = el("details", open ? { open: "" } : {}, el("summary", {}, ...summary), open && content());
  if (!open) details.addEventListener("toggle", () => details.append(content()), { once: true });
  return details;
}

/**
 * Gives a select one option for each text, whose value is its index.
 * @param {HTMLSelectElement} select
 * @param {string[]} texts
 */
function setOptions(select, texts) {
  fill(select, ...texts.map((text, i) => el("option", { value: String(i) }, text)));
}

/** @param {number} n */
function grouped(n) {
  return String(n).replace(/\B(?=(\d{3})+$)/g, ",");
}

/**
 * @param {number} n
 * @param {string} noun
 */
function counted(n, noun) {
  return `${grouped(n)} ${noun}${n === 1 ? "" : "s"}`;
}
