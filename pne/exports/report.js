// Puts the report's charts into their elements, and redraws them when another view is chosen.

function mountReport({ rules, views }) {
  const dark = matchMedia("(prefers-color-scheme: dark)").matches;
  const players = {};
  const draw = (id, chart, revision) => {
    players[id] ??= new Player(document.getElementById(id));
    players[id].update({ ...chart, revision, dark });
  };
  const show = (name) => {
    for (const [id, chart] of Object.entries(views[name])) draw(id, chart, name);
  };
  const menu = document.getElementById("view");
  menu?.addEventListener("change", () => show(menu.value));
  for (const [id, chart] of Object.entries(rules)) draw(id, chart, id);
  show(menu?.value ?? Object.keys(views)[0]);
}
