// A site's calls for one visit, typed from the specification.

import createClient from "openapi-fetch";
import type { components, paths } from "./schema.js";

type Problem = components["schemas"]["Problem"];
type RecommendationSet = components["schemas"]["RecommendationSet"];

const client = createClient<paths>({
  baseUrl: process.env.MDPP_URL ?? "http://127.0.0.1:8080",
  headers: { authorization: `Bearer ${process.env.MDPP_API_KEY ?? "none"}` },
});
const params = { path: { user: "visitor/1" } };

function checked<Answer>({ data, error }: { data?: Answer; error?: Problem }): Answer {
  if (data === undefined) throw new Error(error?.detail);
  return data;
}

function show(heading: string, set: RecommendationSet): void {
  console.log(heading);
  for (const item of set.items) console.log(`  ${item.title} (${item.reason})`);
}

const today = checked(await client.GET("/v1/users/{user}/recommendations", { params: { ...params, query: { k: 5 } } }));
show(`Front page for ${today.day}`, today);

const [first] = today.items;
if (!first) throw new Error(today.short ?? "the set is empty");
checked(await client.POST("/v1/users/{user}/feedback", { params, body: { set_id: today.set_id, clicked: [first.id] } }));

show("Show more, after one click", checked(await client.POST("/v1/users/{user}/recommendations", { params, body: { k: 5 } })));
