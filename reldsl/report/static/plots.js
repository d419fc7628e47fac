"use strict";
// Draws each figure as it nears the screen. Browsers allow only about 16 WebGL contexts at once,
// so surfaces that have left the screen give theirs back, and remember how they were turned.
(() => {
  const MOST_SURFACES = 6;
  const drawn = new Set();
  const near = new Set();
  const cameras = new Map();
  const isSurface = (figure) => figure.classList.contains("solid");
  let hasWebGl;

  function release(context) {
    context?.getExtension("WEBGL_lose_context")?.loseContext();
  }

  function canDrawSurfaces() {
    if (hasWebGl === undefined) {
      const context = document.createElement("canvas").getContext("webgl");
      hasWebGl = Boolean(context);
      release(context);
    }
    return hasWebGl;
  }

  function draw(figure) {
    if (drawn.has(figure)) return;
    const plot = figure.firstElementChild;
    if (isSurface(figure) && !canDrawSurfaces()) {
      figure.className = "missing";
      figure.textContent = document.querySelector("main").dataset.noWebgl;
      drawn.add(figure);
      return;
    }
    drawn.add(figure);
    const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
    if (document.documentElement.classList.contains("paper")) layout.font.size = 10;
    layout.separators = document.querySelector("main").dataset.separators;
    for (const name of "xyz") {
      const axis = (layout.scene ?? layout)[`${name}axis`];
      if (axis?.ticktext) axis.ticktext = axis.ticktext.map((text) => text.replace(".", layout.separators[0]));
      if (axis) axis.title = { text: figure.dataset[name], font: { size: layout.font.size }, standoff: 8 };
    }
    if (plot.clientWidth < 260 && layout.xaxis?.nticks) layout.xaxis.nticks = 3;
    if (layout.scene) layout.scene.camera = cameras.get(figure) ?? fitted(layout.scene.camera, plot);
    const buttons = layout.scene ? ["zoom3d", "tableRotation", "resetCameraDefault3d"] : ["resetScale2d"];
    const config = {
      responsive: true,
      displaylogo: false,
      scrollZoom: false,
      showTips: false,
      modeBarButtons: [[...buttons, "toImage"]],
    };
    // On a touch screen a drag over a flat plot should scroll the page.
    if (!layout.scene && matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    Plotly.newPlot(plot, data, layout, config).then(() => {
      figure.dataset.plot = "drawn";
      figure.dispatchEvent(new Event("drawn", { bubbles: true }));
    });
  }

  // Plotly fits a scene to the height, so a narrow one has to be seen from further away.
  function fitted(camera, plot) {
    const distance = Math.max(1, (1.25 * plot.clientHeight) / plot.clientWidth);
    const { x, y, z } = camera.eye;
    return { ...camera, eye: { x: x * distance, y: y * distance, z: z * distance } };
  }

  function erase(figure) {
    const plot = figure.firstElementChild;
    const canvas = plot.querySelector("canvas");
    cameras.set(figure, plot.layout.scene.camera);
    Plotly.purge(plot);
    // Plotly would answer the loss by trying to restore a scene that is gone.
    canvas?.addEventListener("webglcontextlost", (event) => event.stopImmediatePropagation(), true);
    release(canvas?.getContext("webgl"));
    drawn.delete(figure);
    figure.dataset.plot = "";
  }

  function update(entries) {
    for (const { target, isIntersecting } of entries) near[isIntersecting ? "add" : "delete"](target);
    const surfaces = new Set([...drawn, ...near].filter(isSurface));
    for (const figure of surfaces) {
      if (surfaces.size > MOST_SURFACES && !near.has(figure) && figure.dataset.plot === "drawn") {
        erase(figure);
        surfaces.delete(figure);
      }
    }
    near.forEach(draw);
  }

  const figures = [...document.querySelectorAll("figure[data-plot]")];
  const observer = new IntersectionObserver(update, { rootMargin: "300px 0px" });
  figures.forEach((figure) => observer.observe(figure));
  // Surfaces are left off paper, where they cannot be turned and the bands say the same.
  const flat = figures.filter((figure) => !isSurface(figure));
  addEventListener("reflow", () => {
    for (const figure of flat) {
      if (drawn.delete(figure)) Plotly.purge(figure.firstElementChild);
      draw(figure);
    }
  });
})();
