// report.html: shows the results that the file carries.

async function showReport() {
  const carrier = byId("results"), text = atob(carrier.textContent), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const view = new View();
  view.show(await Study.decode(new Blob([bytes])));
  byId(view.study.instances ? "summary" : "loading").remove();
  byId(location.hash.slice(1) || "top")?.scrollIntoView();
  return view;
}

const reportShown = showReport().catch((error) => {
  fill(byId("loading"), `The figures cannot be shown (${error.message}). The file may be cut short, or the browser older than 2023.`);
});
