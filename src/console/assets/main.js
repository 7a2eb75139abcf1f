// Choosing the view, the reader and the theme.

import { compareView } from "./compare.js";
import { reporting } from "./dom.js";
import { operateView } from "./operate.js";
import { readerView } from "./reader.js";

const VIEWS = new Map([
  ["#reader", readerView],
  ["#compare", compareView],
  ["#operate", operateView],
]);
const readerId = document.getElementById("reader-id");
const themeButton = document.getElementById("theme");
let latest = 0;

const show = reporting(async () => {
  const name = VIEWS.has(location.hash) ? location.hash : "#reader";
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === name ? "page" : null;
  document.getElementById("problem").hidden = true;
  const request = ++latest;
  let content = "";
  try {
    content = await VIEWS.get(name)(sessionStorage.getItem("reader") ?? "demo");
  } finally {
    // A slow view must not replace the one that was asked for after it.
    if (request === latest) document.getElementById("view").replaceChildren(content);
  }
});

function applyTheme(theme) {
  document.documentElement.dataset.theme = theme;
  themeButton.textContent = theme === "dark" ? "Light" : "Dark";
  themeButton.ariaLabel = `${themeButton.textContent} theme`;
}

applyTheme(localStorage.getItem("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"));
themeButton.addEventListener("click", () => {
  localStorage.setItem("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  applyTheme(localStorage.getItem("theme"));
});

readerId.value = sessionStorage.getItem("reader") ?? "demo";
document.getElementById("reader-form").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("reader", readerId.value);
  show();
});
addEventListener("hashchange", show);
show();
