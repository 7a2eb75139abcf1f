// The Compare view: one reader's next set under three methods.

import { call, isCatalogEmpty, userPath } from "./api.js";
import { bar, emptyCatalog, html, muted, titleOf } from "./dom.js";
import { catalogMap } from "./map.js";

const METHODS = {
  top_k: ["Top ten", "The highest scores, as most recommenders show."],
  kdpp: ["Independent k-DPP", "Varied within the set, but blind to yesterday."],
  mkdpp: ["Markov k-DPP", "Varied within the set, and unlike yesterday."],
};

export async function compareView(reader) {
  if (await isCatalogEmpty()) return emptyCatalog();
  const results = html("div");
  async function draw() {
    const comparison = await call("POST", userPath(reader, "/comparison"), {});
    const columns = html("div", { class: "columns" }, comparison.sets.map(column));
    results.replaceChildren(columns, catalogMap(comparison, (method) => METHODS[method][0]));
  }
  await draw();
  return html(
    "div",
    {},
    html(
      "div",
      { class: "heading" },
      html("div", {}, html("h1", {}, "Three ways to fill the next page"), muted("The same reader and the same scores. Comparing changes nothing.")),
      html("button", { class: "primary", click: draw }, "Draw again"),
    ),
    results,
  );
}

function column(set) {
  const [name, description] = METHODS[set.method];
  const figure = (label, content) => [html("dt", {}, label), html("dd", {}, content)];
  const line = (item) =>
    html(
      "li",
      {},
      titleOf(item),
      item.category && html("span", { class: "tag" }, item.category),
      set.like_earlier.includes(item.id) && html("span", { class: "tag bad" }, "much like one above"),
      set.like_previous.includes(item.id) && html("span", { class: "tag bad" }, "much like yesterday's"),
    );
  return html(
    "section",
    { class: `panel method ${set.method}` },
    html("h2", {}, name),
    muted(description),
    html(
      "dl",
      { class: "figures" },
      figure("Diversity", bar(set.diversity, set.diversity.toFixed(2))),
      figure("From yesterday", bar(set.diversity_from_previous, set.diversity_from_previous.toFixed(2))),
      figure("Mean score", set.mean_score.toFixed(2)),
    ),
    html("ol", { class: "titles" }, set.items.map(line)),
  );
}
