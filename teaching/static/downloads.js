// A browser ignores `download` on a link to a file on disk, and would show a notebook as JSON.
if (location.protocol === "file:") {
  for (const link of document.querySelectorAll('a[download][href$=".ipynb"]')) {
    link.download = decodeURIComponent(link.href.split("/").pop());
    const text = NOTEBOOKS[link.download];
    link.href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  }
}
