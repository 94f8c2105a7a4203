// A full slide shrinks until it fits. What does not fit at the smallest size can be scrolled.
const LARGEST = 28, COMFORTABLE = 21, SMALLEST = 15;

function shrink(slide, content) {
  const fits = () => content.offsetHeight <= slide.clientHeight
    && [...content.querySelectorAll(".column, .column > .figure")].every(each => each.scrollWidth <= each.clientWidth + 1);
  for (let size = LARGEST; size >= SMALLEST; size--) {
    content.style.fontSize = `${size}px`;
    if (fits()) return size;
  }
  return 0;
}

// The same slide, with its figures beside its text.
function inColumns(content) {
  const copy = content.cloneNode(true);
  const [text, figures] = [0, 1].map(() => Object.assign(document.createElement("div"), { className: "column" }));
  figures.append(...copy.querySelectorAll(":scope > :is(.figure, :has(> .still))"));
  text.append(...copy.children);
  copy.classList.add("columns");
  copy.append(text, figures);
  return copy;
}

function fit() {
  const slide = Reveal.getCurrentSlide(), content = slide.querySelector(".fitted");
  const size = shrink(slide, content);
  if (size >= COMFORTABLE || !content.querySelector(":scope > .figure")) return;
  const columns = inColumns(content);
  content.replaceWith(columns);
  if (shrink(slide, columns) <= size) columns.replaceWith(content);
}

window.addEventListener("load", async () => {
  await MathJax.startup.promise;
  Reveal.on("ready", fit);
  Reveal.on("slidechanged", fit);
  Reveal.initialize({
    width: 1280, height: 720, center: false, hash: true, slideNumber: "c/t", transition: "none",
    scrollActivationWidth: null,
  });
});
