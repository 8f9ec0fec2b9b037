(async function () {
  "use strict";
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open])")];
    for (const fold of folded) fold.open = true;
  });
  addEventListener("afterprint", () => {
    for (const fold of folded) fold.open = false;
  });
  const frame = window.frameElement; // in a notebook
  if (frame && frame.srcdoc) {
    new ResizeObserver(() => {
      frame.style.height = `${document.documentElement.offsetHeight + 4}px`;
    }).observe(document.documentElement);
  }
  if (window.epiecon) await epiecon.draw();
  document.documentElement.dataset.drawn = "";
})();
