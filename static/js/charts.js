// Charts are drawn on the server, at the width of their place on the page.

const SVG = "http://www.w3.org/2000/svg";

document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (detail.elt.matches(".chart")) detail.parameters.width = detail.elt.clientWidth;
});

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (!target.matches(".chart")) return;
  // Each point says its name when pointed at. The keyboard and screen readers use the chart's table.
  for (const point of target.querySelectorAll("svg .role-mark [aria-label]")) {
    point.append(Object.assign(document.createElementNS(SVG, "title"), { textContent: point.ariaLabel }));
  }
  for (const link of target.querySelectorAll("svg a")) link.setAttribute("tabindex", "-1");
  target.querySelector("svg")?.setAttribute("aria-hidden", "true");
});

document.addEventListener("htmx:responseError", ({ target }) => {
  if (target.matches(".chart")) target.textContent = "The chart could not be drawn. Its figures are in the table.";
});
