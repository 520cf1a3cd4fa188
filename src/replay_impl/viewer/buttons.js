// Buttons that several pages have.

import { el, fill, h } from "./dom.js";
import { icon } from "./icons.js";
import { lastList } from "./places.js";

const CONFIRMED_MS = 1500;

export const iconButton = (name, label, onclick) =>
  el("button.quiet.square", { type: "button", "aria-label": label, title: label, onclick }, icon(name));

/** A page on plain http has no `navigator.clipboard`. */
async function toClipboard(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const focused = /** @type {HTMLElement} */ (document.activeElement);
  const holder = document.body.appendChild(h("textarea.unseen", text));
  holder.select();
  const worked = document.execCommand("copy");
  holder.remove();
  focused.focus();
  if (!worked) throw new Error("The browser refused.");
}

/** `read` gives the text at the time of the click. With `worded`, the label shows in place of an icon. */
export function copyButton(label, read, { worded = false } = {}) {
  const button = worded ? h("button", label) : iconButton("copy", label);
  button.classList.add("copy");
  button.onclick = async () => {
    try {
      await toClipboard(read());
      fill(button, worded ? "Copied" : icon("check"));
    } catch {
      fill(button, worded ? "Not copied" : icon("error"));
    }
    setTimeout(() => fill(button, worded ? label : icon("copy")), CONFIRMED_MS);
  };
  return button;
}

export const copyLinkButton = (read = () => location.href) => copyButton("Copy link", read, { worded: true });

export const backToList = () => el("a.back", { href: lastList() }, "Recordings");

export function showDialog(title, ...inside) {
  const close = iconButton("close", "Close", () => dialog.close());
  const attributes = { "aria-label": title, onclose: () => dialog.remove() };
  const dialog = el("dialog", attributes, h("div.bar-line", h("h2", title), close), inside);
  document.body.appendChild(dialog).showModal();
}
