const domNode = document.getElementById("docs");
const FIRST = ["methods", "projects", "results"];
const place = (tag) => (FIRST.includes(tag) ? FIRST.indexOf(tag) : FIRST.length);

SwaggerUIBundle({
  domNode,
  url: domNode.dataset.schema,
  validatorUrl: null, // so the page asks no other server for anything
  docExpansion: "list",
  // A list this long is drawn only where it is in sight, so the browser's own search misses most.
  filter: true,
  tagsSorter: (one, other) => place(one) - place(other) || one.localeCompare(other),
});
