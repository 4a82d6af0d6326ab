// Puts the report's charts into their elements, and redraws them when another view is chosen.

function mountReport({ rule, views }) {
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
  draw("rule", rule, "rule");
  show(menu?.value ?? Object.keys(views)[0]);
}
