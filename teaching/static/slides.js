// A full slide shrinks until it fits. What does not fit at the smallest size can be scrolled.
const LARGEST = 28, SMALLEST = 15;

function fit() {
  const slide = Reveal.getCurrentSlide(), content = slide.querySelector(".fitted");
  for (let size = LARGEST; size >= SMALLEST; size--) {
    content.style.fontSize = `${size}px`;
    if (content.offsetHeight <= slide.clientHeight) return;
  }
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
