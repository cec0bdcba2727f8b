"use strict";
// The width of upright A4 or Letter paper within its margins, in pixels.
const PRINTED_WIDTH = 680;
const plots = [];
for (const source of document.querySelectorAll("figure.plot > script")) {
  const { data, layout } = JSON.parse(source.textContent);
  const place = source.previousElementSibling;
  place.style.height = `${layout.height || 420}px`;
  Plotly.newPlot(place, data, layout, { displayModeBar: false });
  plots.push(place);
}

function fitPlots(width) {
  for (const plot of plots) Plotly.relayout(plot, { width: width || plot.clientWidth });
}

let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const table of folded) table.open = true;
  fitPlots(PRINTED_WIDTH);
});
addEventListener("afterprint", () => {
  for (const table of folded) table.open = false;
  fitPlots();
});
addEventListener("resize", () => matchMedia("print").matches || fitPlots());
