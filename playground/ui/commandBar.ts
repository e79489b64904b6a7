// Turns a table of commands into buttons, menus, shortcuts and the help on them.
import type { IconNode } from "lucide";
import { isTyping } from "../view/cameraInput.js";
import { element, iconButton, showDialog } from "./dom.js";
import { showError } from "./notices.js";

export interface Command {
  label: string;
  icon: IconNode;
  /** A key as `KeyboardEvent.key` names it, after `Ctrl+` and `Shift+` if they are held. ⌘ counts as Ctrl. */
  key?: string;
  /** Runs again and again while its key is held. */
  repeats?: boolean;
  run(): unknown;
  enabled?(): boolean;
  pressed?(): boolean;
}

const MOVING = {
  "Look around, or orbit": ["Drag", "Arrows"],
  Move: ["W", "A", "S", "D"],
  "Down and up, or zoom in orbit": ["Q", "E"],
  Faster: ["Shift"],
  "Nearer and further": ["Wheel", "Pinch"],
  "Slide over the ground": ["Right drag", "Two fingers"],
  "Look around, with a brush in hand": ["Alt + drag", "Middle drag"],
  "Go somewhere": ["Click the map"],
};

const refreshers: (() => void)[] = [];

/** Brings every button's state up to date. */
export function refreshCommands(): void {
  for (const refresh of refreshers) refresh();
}

async function run(command: Command): Promise<void> {
  if (command.enabled?.() === false) return;
  try {
    await command.run();
  } catch (error) {
    showError(error);
  }
  refreshCommands();
}

export function commandButton(command: Command, withText = false): HTMLButtonElement {
  const button = iconButton(command.icon, command.label, () => void run(command));
  if (command.key) button.title += ` (${command.key})`;
  if (withText) button.append(element("span", {}, command.label));
  refreshers.push(() => {
    button.disabled = command.enabled?.() === false;
    if (command.pressed) button.ariaPressed = String(command.pressed());
  });
  return button;
}

/** A button, and the menu that it opens, which lies outside the bar so as not to take the bar's styles. */
export function menuButton(label: string, icon: IconNode, commands: Command[], withText = false): HTMLButtonElement {
  const items = commands.map((command) => {
    const item = commandButton(command, true);
    if (command.key) item.append(element("kbd", {}, command.key));
    return item;
  });
  const menu = element(
    "div",
    { className: "card menu", popover: "auto", ariaLabel: label, onclick: () => menu.hidePopover() },
    ...items,
  );
  const button = iconButton(icon, label, () => {
    const { left, bottom } = button.getBoundingClientRect();
    Object.assign(menu.style, { left: `${Math.max(8, Math.min(left, innerWidth - 258))}px`, top: `${bottom + 10}px` });
  });
  menu.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.stopPropagation();
    const usable = items.filter(({ disabled }) => !disabled);
    usable.at((usable.indexOf(event.target as HTMLButtonElement) + step) % usable.length)!.focus();
  });
  items[0].autofocus = true;
  button.popoverTargetElement = menu;
  if (withText) button.append(element("span", {}, label));
  document.body.append(menu);
  return button;
}

export function listenForKeys(commands: Command[]): void {
  addEventListener("keydown", (event) => {
    if (event.altKey || !event.key) return;
    const control = event.ctrlKey || event.metaKey;
    // Undo works from a list too, where letters choose an option.
    if (isTyping(event) && !(control && event.target instanceof HTMLSelectElement)) return;
    const name = (control ? `Ctrl+${event.shiftKey ? "Shift+" : ""}` : "") + event.key.toUpperCase();
    const command = commands.find(({ key }) => key === name);
    if (!command) return;
    event.preventDefault();
    if (control || command.repeats || !event.repeat) void run(command);
  });
}

export function showHelp(commands: Command[]): void {
  const section = (title: string, lines: [string, string[]][]) => {
    const keys = (names: string[]) => names.flatMap((name) => [element("kbd", {}, name), " "]);
    const entries = lines.flatMap(([label, names]) => [element("dt", {}, label), element("dd", {}, ...keys(names))]);
    return element("section", {}, element("h3", {}, title), element("dl", {}, ...entries));
  };
  const shortcuts = commands.filter(({ key }) => key).map(({ label, key }): [string, string[]] => [label, [key!]]);
  const dropping =
    "Drop elevation files, a picture, a preset or edits anywhere on the page. They stay in this browser, and so does your work.";
  const files = element("section", {}, element("h3", {}, "Files"), element("p", {}, dropping));
  const sections = [section("Moving", Object.entries(MOVING)), files, section("Shortcuts", shortcuts)];
  showDialog("Help", element("div", { className: "help" }, ...sections), "wide");
}
