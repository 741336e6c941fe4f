"use strict";
(() => {
  const PRINT_WIDTH_PX = 672; // fits both A4 and Letter inside the margins that page.css sets
  const all = (selector) => [...document.querySelectorAll(selector)];
  const charts = all(".chart");
  const { template, figures } = JSON.parse(document.getElementById("figures")?.textContent ?? "{}");

  // Printing does not wait for a redraw, so page.css scales each chart as it stands on the screen.
  function measure(chart) {
    const width = chart.clientWidth || PRINT_WIDTH_PX;
    const onPaper = chart.closest(".half") ? PRINT_WIDTH_PX / 2 - 12 : PRINT_WIDTH_PX;
    chart.style.setProperty("--print-zoom", onPaper / width);
    return width;
  }

  function draw(chart, i) {
    const { data, layout } = figures[i];
    const size = { width: measure(chart), height: parseFloat(chart.style.height) };
    return Plotly.newPlot(chart, data, { ...layout, ...size, template }, {
      displaylogo: false,
      showSendToCloud: false,
      typesetMath: false,
      modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
      toImageButtonOptions: { filename: chart.dataset.name, scale: 2 },
    });
  }

  new ResizeObserver(() => {
    if (matchMedia("print").matches) return;
    for (const chart of charts.filter((chart) => chart.layout)) {
      const width = measure(chart);
      if (chart.layout.width !== width) Plotly.relayout(chart, { width });
    }
  }).observe(document.querySelector("main"));

  // A line must not break between a number and its unit. The text stays as it is, for searching and copying.
  for (const line of all("section p, figcaption, dd, th, .warnings li")) {
    const parts = line.textContent.split(/(\d (?:%|[kMG]Wh?|m\/s|h)(?!\w))/);
    const unbroken = (textContent) => Object.assign(document.createElement("span"), { textContent, className: "unbroken" });
    if (parts.length > 1) line.replaceChildren(...parts.map((part, i) => (i % 2 ? unbroken(part) : part)));
  }

  let folded = [];
  addEventListener("beforeprint", () => {
    folded = all("details:not([open])");
    for (const details of folded) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of folded) details.open = false;
  });

  const links = all("nav a");
  const sections = all("section");
  function markCurrent() {
    const current = sections.findLastIndex((section) => section.getBoundingClientRect().top < innerHeight / 3);
    links.forEach((link, i) => link.classList.toggle("current", i === Math.max(current, 0)));
  }
  addEventListener("scroll", markCurrent, { passive: true });
  markCurrent();

  // In a notebook's frame, a plain link would load the notebook itself.
  if (location.protocol === "about:") {
    links.forEach((link, i) => link.addEventListener("click", (event) => {
      event.preventDefault();
      scrollBy(0, sections[i].getBoundingClientRect().top);
    }));
  }

  // One at a time, so that the top of the page can be read while the rest is drawn.
  (async () => {
    for (const [i, chart] of charts.entries()) {
      await new Promise((resume) => setTimeout(resume));
      try {
        await draw(chart, i);
      } catch (error) {
        chart.textContent = "This chart could not be drawn.";
        console.error(error);
      }
    }
    document.body.dataset.ready = "true";
  })();
})();
