// Showing the report's charts. `epiecon.draw` and `vegaEmbed` come from the report's own script.
import { make } from "./dom.js";

// Vega would otherwise compile expressions with eval and add a style element: both are forbidden here.
const embed = window.vegaEmbed;
window.vegaEmbed = (element, spec, options) =>
  embed(element, spec, { ...options, ast: true, patch: withPlainTimes, tooltip: { disableDefaultStyle: true } });

/** The interpreter that replaces eval reads `datetime(milliseconds)` as a year. The number alone will do. */
function withPlainTimes(spec) {
  const scales = JSON.stringify(spec.scales ?? []).replace(/datetime\((-?[\d.e+]+)\)/g, "$1");
  return { ...spec, scales: JSON.parse(scales) };
}

/** Parse HTML from the server's templates, which escape every name. */
export function fromServer(html) {
  const element = make("div");
  element.innerHTML = html;
  return element;
}

/**
 * Draw charts out of sight, so that the old ones stay until the new are whole. Returns a function
 * that swaps them in or, given false, throws them away.
 */
export async function drawHidden(stage, html) {
  const drawing = fromServer(html);
  drawing.className = "offstage";
  stage.append(drawing);
  await window.epiecon.draw(drawing);
  return (wanted) => {
    if (!wanted) return drawing.remove();
    for (const old of stage.querySelectorAll(":scope > :not(.offstage)")) old.remove();
    drawing.className = "";
    document.getElementById("vg-tooltip-element")?.classList.remove("visible");
  };
}
