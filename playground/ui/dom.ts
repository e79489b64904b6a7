// Everything that the page shows is made here, from nodes and never from markup, so that users' text stays text.
import { createElement, X, type IconNode } from "lucide";

export function find<E extends HTMLElement = HTMLElement>(selector: string): E {
  return document.querySelector<E>(selector)!;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function iconButton(icon: IconNode, label: string, onclick: (() => void) | null): HTMLButtonElement {
  const picture = createElement(icon, { "aria-hidden": "true" });
  return element("button", { type: "button", className: "button", title: label, ariaLabel: label, onclick }, picture);
}

/** Opens a modal dialog, which leaves the page when it closes. */
export function showDialog(title: string, content: Node, className = ""): HTMLDialogElement {
  const close = iconButton(X, "Close", () => dialog.close());
  const dialog = element("dialog", {
    className: `card ${className}`,
    ariaLabel: title,
    onclose: () => dialog.remove(),
  });
  dialog.append(element("header", {}, element("h2", {}, title), close), content);
  dialog.setAttribute("closedby", "any");
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Shows a form. Resolves to what was filled in, or to nothing if it was dismissed. */
export function ask(title: string, confirmation: string, ...fields: Node[]): Promise<FormData | undefined> {
  const submit = element("button", { className: "button primary", value: "yes" }, confirmation);
  const form = element("form", { method: "dialog" }, ...fields, element("footer", {}, submit));
  const dialog = showDialog(title, form);
  form.querySelector("input")?.focus();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes" ? new FormData(form) : undefined)),
  );
}

/** `desertPlateau` as `Desert plateau`. */
export function titleOf(name: string): string {
  return name[0].toUpperCase() + name.slice(1).replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

export const whole = (value: number): string => Math.round(value).toLocaleString("en-US");

export function metres(length: number): string {
  return length >= 1000 ? `${Number((length / 1000).toPrecision(3))} km` : `${Number(length.toPrecision(3))} m`;
}
