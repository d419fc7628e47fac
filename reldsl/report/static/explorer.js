"use strict";
// The sliders of a fuzzy system. They only choose among numbers that are in the page.
(() => {
  const { separators, hours } = document.querySelector("main").dataset;
  const COLOURS = { time: "#b84300", level: "#00705a", alpha: "#9c3d7a" };

  // The digits that matter in 0.9999991 begin after the nines.
  function written(value, digits = 4) {
    if (value === "inf") return "∞";
    if (value === null) return "?";
    const nines = value > 0.9 && value < 1 ? -Math.floor(Math.log10(1 - value)) - 1 : 0;
    const rounded = Number(value.toPrecision(Math.min(16, Math.max(digits, nines + 3))));
    const isExtreme = rounded && (rounded < 1e-3 || rounded >= 1e6);
    return (isExtreme ? rounded.toExponential().replace("+", "") : String(rounded)).replace(".", separators[0]);
  }

  const range = (ends) => [...new Set(ends.map((end) => written(end)))].join(" – ");
  const drawable = (values) => values.map((value) => (value === "inf" ? null : value));
  const thereAndBack = (low, high) => [...low, ...[...high].reverse()];
  const line = (x, y, color, width) => ({ x: drawable(x), y, mode: "lines", line: { color, width }, hoverinfo: "x+y" });
  const filled = (trace, fill) => ({ ...trace, fill, fillcolor: `${trace.line.color}28` });

  function explore(card) {
    const { data, frames } = JSON.parse(card.querySelector(":scope > script").textContent);
    const { alphas, times, r, levels, lives } = data;
    const panel = (name) => card.querySelector(`[data-slider=${name}]`);
    const chosen = (name) => Number(panel(name).querySelector("input").value);
    // `ends` is (low, high) × α × points; this goes up one flank and down the other.
    const outline = (ends, point) => thereAndBack(...ends.map((side) => side.map((cut) => cut[point])));
    const heights = thereAndBack(alphas, alphas);
    const cut = (ends, point) => ends.map((side) => side[chosen("alpha")][point]);
    const band = () => thereAndBack(r[0][chosen("alpha")], r[1][chosen("alpha")]);

    function show(name, setting, reading, traces) {
      const plot = panel(name).querySelector(".cut");
      const layout = structuredClone(frames[name].layout);
      if (plot.clientWidth < 260) [layout.font.size, layout.xaxis.nticks] = [10, 3];
      const font = { size: layout.font.size };
      for (const axis of "xy") layout[`${axis}axis`].title = { text: plot.dataset[axis], font, standoff: 6 };
      panel(name).querySelector("output").textContent = setting;
      panel(name).querySelector("strong").textContent = reading;
      Plotly.react(plot, traces, { ...layout, separators, dragmode: false }, { responsive: true, displayModeBar: false });
    }

    function membership(name, ends) {
      const [point, alpha] = [chosen(name), alphas[chosen("alpha")]];
      return [
        filled(line(outline(ends, point), heights, COLOURS[name], 2), "tozeroy"),
        line(cut(ends, point), [alpha, alpha], COLOURS.alpha, 4),
      ];
    }

    function update() {
      const time = chosen("time");
      show("time", `${written(times[time], 6)} ${hours}`, range(cut(r, time)), membership("time", r));
      const marks = [line([times[time], times[time]], cut(r, time), COLOURS.time, 3)];
      if (lives) {
        const level = chosen("level");
        show("level", written(levels[level]), `${range(cut(lives, level))} ${hours}`, membership("level", lives));
        const shown = cut(lives, level).map((life) => (life === "inf" ? times.at(-1) : Math.min(life, times.at(-1))));
        if (shown[0] < times.at(-1)) marks.push(line(shown, [levels[level], levels[level]], COLOURS.level, 3));
      }
      const shape = filled(line(thereAndBack(times, times), band(), COLOURS.alpha, 1.5), "toself");
      show("alpha", written(alphas[chosen("alpha")]), "", [shape, ...marks]);
      cutSurface();
    }

    function cutSurface() {
      const plot = card.querySelector("[data-surface=reliability] figure[data-plot=drawn] > div");
      if (!plot) return;
      const edge = (name, x, y, z) => ({
        type: "scatter3d", mode: "lines", name, x, z, hoverinfo: "skip", line: { color: COLOURS[name], width: 9 },
        y: y.map((value) => (value === null ? null : value - plot.layout.meta.shift)),
      });
      const [time, alpha] = [chosen("time"), alphas[chosen("alpha")]];
      const edges = [
        edge("time", heights.map(() => times[time]), outline(r, time), heights),
        edge("alpha", thereAndBack(times, times), band(), band().map(() => alpha)),
      ];
      if (lives) {
        const within = drawable(outline(lives, chosen("level"))).map((life) => (life > times.at(-1) ? null : life));
        edges.push(edge("level", within, heights.map(() => levels[chosen("level")]), heights));
      }
      Plotly.react(plot, [...plot.data.filter((trace) => !(trace.name in COLOURS)), ...edges], plot.layout);
    }

    card.addEventListener("input", update);
    card.addEventListener("drawn", cutSurface);
    addEventListener("reflow", () => {
      card.querySelectorAll(".cut").forEach((plot) => Plotly.purge(plot));
      update();
    });
    const observer = new IntersectionObserver((entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      observer.disconnect();
      update();
    }, { rootMargin: "300px 0px" });
    observer.observe(card);
  }

  document.querySelectorAll("[data-explorer]").forEach(explore);
})();
