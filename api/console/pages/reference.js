// The API, from its OpenAPI document.
import { get } from "../lib/api.js";
import { card, h, link, prose } from "../lib/dom.js";

/** A schema as an outline of its JSON. @type {(schema: Schema, schemas: Record<string, Schema>, indent?: string) => string} */
const sketch = (schema, schemas, indent = "") => {
  /** @type {(part: Schema) => Schema} */
  const resolved = (part) => schemas[part.$ref?.split("/").at(-1) ?? ""] ?? part;
  /** @type {(part: Schema) => [string, Schema][]} */
  const fieldsOf = (part) => [
    ...(resolved(part).allOf ?? []).flatMap(fieldsOf),
    ...Object.entries(resolved(part).properties ?? {}),
  ];
  const { anyOf, items, type } = resolved(schema);
  const fields = fieldsOf(schema).map(
    ([name, field]) =>
      `${indent}  ${name}: ${sketch(field, schemas, `${indent}  `)}${field.description ? `  // ${field.description.replaceAll("`", "")}` : ""}\n`,
  );
  if (fields.length > 0) return `{\n${fields.join("")}${indent}}`;
  if (anyOf) return anyOf.map((part) => sketch(part, schemas, indent)).join(" | ");
  return items ? `[${sketch(items, schemas, indent)}, …]` : [type ?? "any"].flat().join(" | ");
};

/** @type {(title: string, content: Bodies | undefined, schemas: Record<string, Schema>) => Child} */
const bodyOf = (title, content, schemas) =>
  content && [
    h("h3", "", title),
    Object.entries(content).map(([type, { schema }]) =>
      h("pre", "", schema && type.endsWith("json") ? sketch(schema, schemas) : type),
    ),
  ];

/** @type {(method: string, path: string, operation: Operation, schemas: Record<string, Schema>) => HTMLElement} */
const entry = (method, path, operation, schemas) =>
  h(
    "details",
    "operation",
    h(
      "summary",
      "",
      h("code", "", h("strong", "", method.toUpperCase()), " ", path),
      h("small", "", prose(operation.summary)),
    ),
    h(
      "div",
      "stack close",
      h("p", "faint", operation.description),
      operation.parameters
        .filter((each) => each.in === "query")
        .map((each) => h("p", "", h("code", "", each.name), " ", h("small", "", prose(each.description)))),
      bodyOf("Body", operation.requestBody?.content, schemas),
      bodyOf("Reply", Object.values(operation.responses)[0].content, schemas),
    ),
  );

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const referencePage = async ({ signal }) => {
  /** @type {OpenApi} */
  const { paths, components } = await get("/v1/openapi.json", {}, signal);
  /** @type {Map<string, HTMLElement[]>} */
  const groups = new Map(
    ["search", "objects", "sweeps", "detections", "locations", "corrections", "events", ""].map((name) => [name, []]),
  );
  for (const [path, operations] of Object.entries(paths)) {
    const group = groups.get(path.split("/")[2]) ?? groups.get("");
    for (const [method, operation] of Object.entries(operations))
      group?.push(entry(method, path, operation, components.schemas));
  }
  return h(
    "div",
    "stack",
    h("h1", "", "API reference"),
    h(
      "p",
      "",
      "This console uses nothing else. The same is there for programs as ",
      link("v1/openapi.json", "an OpenAPI document"),
      ".",
    ),
    [...groups].map(([name, entries]) =>
      card(name ? name[0].toUpperCase() + name.slice(1) : "The rest", h("div", "", entries)),
    ),
  );
};
