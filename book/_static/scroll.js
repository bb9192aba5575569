// Let a formula, table or listing that is too wide scroll, by keyboard as well as by touch.
function markWide() {
  for (const formula of document.querySelectorAll("article span.math")) {
    formula.classList.toggle("wide", formula.firstElementChild?.offsetWidth > formula.clientWidth + 2);
  }
  const boxes = "mjx-container, span.wide, pre, .text_html, .pst-scrollable-table-container";
  for (const box of document.querySelectorAll(`article :is(${boxes})`)) {
    if (box.scrollWidth > box.clientWidth + 1) box.tabIndex = 0;
  }
}

window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  markWide();
  // The article changes size when the window does, and when a solution is unfolded.
  const article = document.querySelector("article");
  if (article) new ResizeObserver(() => requestAnimationFrame(markWide)).observe(article);
});
