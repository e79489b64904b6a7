/// <reference types="vite/client" />
import { presets } from "babylon-terrain";
import { element, find, showDialog, titleOf } from "./dom.js";

const thumbnails = import.meta.glob<string>("../thumbnails/*.jpg", {
  eager: true,
  query: "?no-inline",
  import: "default",
});

export function showGallery(choose: (preset: unknown) => void): void {
  const cards = Object.entries(presets).map(([name, preset]) => {
    const picture = element("img", {
      src: thumbnails[`../thumbnails/${name}.jpg`] ?? find<HTMLImageElement>("h1 img").src,
      alt: "",
    });
    const onclick = () => {
      dialog.close();
      choose(preset);
    };
    return element("button", { type: "button", onclick }, picture, element("span", {}, titleOf(name)));
  });
  const dialog = showDialog("Start from a land", element("div", { className: "gallery" }, ...cards), "wide");
  cards[0].focus();
}
