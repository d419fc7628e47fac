"use strict";
// Folding and saving the diagrams, links into folded tables, and getting ready to print.
(() => {
  const MOST_ROWS_OPENED = 200;
  const PAINT = [
    "fill", "stroke", "stroke-width", "stroke-dasharray", "font-family", "font-size", "font-weight", "text-anchor",
  ];

  // Shows the next view that is more open (1) or more folded (-1), if there is one.
  function fold(drawing, step) {
    const views = [...drawing.querySelectorAll(".diagram")];
    const wanted = views.findIndex((view) => !view.hidden) + step;
    if (!views[wanted]) return false;
    views.forEach((view, place) => (view.hidden = place !== wanted));
    for (const button of drawing.querySelectorAll("[data-fold]")) {
      button.disabled = !views[wanted + Number(button.dataset.fold)];
    }
    return true;
  }

  // With its styles written into it, since a word processor knows neither our sheet nor links into this page.
  function save(drawing) {
    const shown = drawing.querySelector(".diagram:not([hidden]) svg");
    const copy = shown.cloneNode(true);
    const twins = copy.querySelectorAll("*");
    shown.querySelectorAll("*").forEach((element, place) => {
      const style = getComputedStyle(element);
      for (const name of PAINT) twins[place].setAttribute(name, style.getPropertyValue(name));
    });
    for (const link of copy.querySelectorAll("a")) link.replaceWith(...link.childNodes);
    copy.removeAttribute("style");
    copy.setAttribute("width", shown.viewBox.baseVal.width);
    copy.setAttribute("height", shown.viewBox.baseVal.height);
    const file = document.createElement("a");
    file.download = `${drawing.dataset.name}.svg`;
    file.href = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
    file.click();
  }

  document.addEventListener("click", (event) => {
    const { target } = event;
    const drawing = target.closest(".drawing");
    if (target.dataset.fold) fold(drawing, Number(target.dataset.fold));
    else if ("save" in target.dataset) save(drawing);
    else if (target.closest(".box.folded") && fold(drawing, 1)) event.preventDefault();
    else {
      const anchor = target.closest("a[href^='#']")?.getAttribute("href").slice(1);
      const holder = anchor && document.getElementById(anchor)?.closest("details");
      if (holder) holder.open = true;
    }
  });

  function layOut(isOnPaper) {
    document.documentElement.classList.toggle("paper", isOnPaper);
    dispatchEvent(new Event("reflow"));
  }

  // Paper cannot be unfolded, so the rest of a table is opened for it, unless that would take many pages.
  let opened = [];
  addEventListener("beforeprint", () => {
    const rests = document.querySelectorAll("details:not([open]):has(.sheet, .listing)");
    opened = [...rests].filter((rest) => rest.querySelectorAll("tr").length <= MOST_ROWS_OPENED);
    opened.forEach((rest) => (rest.open = true));
    layOut(true);
  });
  addEventListener("afterprint", () => {
    opened.forEach((rest) => (rest.open = false));
    layOut(false);
  });
})();
