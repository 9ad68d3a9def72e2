// Small repairs to the book's pages that Sphinx has no setting for.
"use strict";

// A page opened from a file may not read its neighbors, so search results go without excerpts.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// The theme gives the arrows of its table of contents no name for a screen reader.
document.addEventListener("DOMContentLoaded", () => {
  for (const arrow of document.querySelectorAll("nav summary")) arrow.ariaLabel = "Show its pages";
});

// Whatever scrolls sideways on a narrow screen must be within reach of the keyboard.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    }
  });
  const wide = "article :is(.math, mjx-container, .output, .output div, pre, .pst-scrollable-table-container)";
  for (const element of document.querySelectorAll(wide)) observer.observe(element);
});
