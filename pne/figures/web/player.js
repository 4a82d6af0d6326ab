// Draws a film (see film.py) with Plotly and dots.js. Frames change in the browser, with no server involved,
// so the app and the offline report share this file. Text only ever goes in through textContent.

function element(tag, className, parent, text) {
  const made = parent.appendChild(document.createElement(tag));
  made.className = className;
  if (text !== undefined) made.textContent = text;
  return made;
}

class Player {
  // hooks: onStep(index), onClick(customdata), onDrag(handle, x, y)
  constructor(parent) {
    this.root = element("div", "pne-player", parent);
    this.stage = element("div", "pne-stage", this.root);
    this.plot = element("div", "pne-plot", element("div", "pne-canvas", this.stage));
    this.caption = element("div", "pne-caption", this.stage);
    this.hidden = new Set();
    this.handles = [];
    this.hooks = {};
    this.step = 0;
    this.onKey = (event) => this.key(event);
    document.addEventListener("keydown", this.onKey);
    this.watcher = new ResizeObserver(() => {
      const laidOut = this.plot._fullLayout;
      const changed = laidOut && Math.abs(laidOut.width - this.plot.clientWidth) + Math.abs(laidOut.height - this.plot.clientHeight) > 2;
      if (changed && this.plot.clientWidth) this.draw();
    });
    this.watcher.observe(this.plot);
  }

  destroy() {
    this.pause();
    this.motion = null;
    this.watcher.disconnect();
    document.removeEventListener("keydown", this.onKey);
    Plotly.purge(this.plot);
    this.root.remove();
  }

  // options: json, digest, height, dark, label, start, subject, revision, plain, handles
  update(options) {
    const before = this.options ?? {};
    this.options = options;
    this.root.style.height = options.height;
    this.root.classList.toggle("pne-plain", Boolean(options.plain));
    this.plot.setAttribute("aria-label", options.label);
    this.plot.setAttribute("role", "figure");
    if (["digest", "dark", "start", "plain"].every((name) => options[name] === before[name])) return;
    ({ film: this.film, pool: this.pool } = JSON.parse(options.json));
    this.arrays = new Map();
    if (options.subject !== before.subject || options.start !== before.start) this.step = options.start ?? 0;
    if (this.film.frames.length > 1) this.buildControls();
    this.go(this.step, false);
  }

  // Plotly edits what it is given, so each draw gets fresh objects; only the arrays are shared.
  expand(value) {
    if (typeof value === "string") return (this.options.dark && Object.hasOwn(this.film.dark, value) && this.film.dark[value]) || value;
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map((item) => this.expand(item));
    if ("$" in value) return this.expand(this.pool[value.$]);
    if ("$f8" in value) {
      if (!this.arrays.has(value)) {
        const bytes = Uint8Array.from(atob(value.$f8), (letter) => letter.charCodeAt(0));
        this.arrays.set(value, Array.from(new Float64Array(bytes.buffer), (x) => (x === x ? x : null)));
      }
      return this.arrays.get(value);
    }
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.expand(item)]));
  }

  buildControls() {
    this.side?.remove();
    this.side = element("div", "pne-side", this.root);
    const buttons = element("div", "pne-buttons", this.side);
    this.back = element("button", "pne-back", buttons, "← Back");
    this.playing = element("button", "pne-play", buttons, this.timer ? "Pause" : "Play");
    this.next = element("button", "pne-next", buttons);
    this.back.onclick = () => this.jump(this.step - 1);
    this.next.onclick = () => this.jump(this.step + 1);
    this.playing.onclick = () => (this.timer ? this.pause() : this.play());
    this.timeline?.root.remove();
    const holder = this.film.chapters.length ? this.stage : this.side;
    this.timeline = new Timeline(holder, this.film, (step) => this.jump(step));
    const words = element("div", "pne-words", this.side);
    words.setAttribute("aria-live", "polite");
    this.words = Object.fromEntries(["title", "sentence", "detail"].map((name) => [name, element("p", `pne-${name}`, words)]));
    this.aside = element("div", "pne-aside", this.side);
    this.aside.setAttribute("aria-live", "polite");
    const outline = element("ol", "pne-outline", this.side);
    this.lines = this.film.outline.map((line) => element("li", line.startsWith(" ") ? "pne-inner" : "", outline, line.trim()));
    const layers = element("div", "pne-layers", this.side);
    for (const layer of this.film.layers) {
      const label = element("label", "", layers);
      const box = Object.assign(element("input", "", label), { type: "checkbox", checked: !this.hidden.has(layer) });
      label.append(layer);
      box.onchange = () => {
        box.checked ? this.hidden.delete(layer) : this.hidden.add(layer);
        this.go(this.step, false);
      };
    }
  }

  key(event) {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const typing = event.target.closest?.("input:not([type=checkbox]), textarea, select, [role=slider], .pne-handle");
    if (!by || !this.side || typing || event.altKey || event.metaKey || event.ctrlKey) return;
    event.preventDefault();
    this.jump(this.step + by);
  }

  play() {
    const last = () => this.film.frames.length - 1;
    this.go(this.step === last() ? 0 : this.step + 1);
    this.playing.textContent = "Pause";
    this.timer = setInterval(() => (this.step < last() ? this.go(this.step + 1) : this.pause()), 1000 * this.film.seconds_per_frame);
  }

  pause() {
    this.timer = clearInterval(this.timer);
    if (this.playing) this.playing.textContent = "Play";
  }

  jump(step) {
    this.pause();
    this.go(step);
  }

  go(step, report = true) {
    const frames = this.film.frames;
    const left = this.step;
    this.step = Math.max(0, Math.min(step, frames.length - 1));
    const frame = frames[this.step];
    // Only a single step is animated: a jump would show a movement that never happened.
    const moving = Math.abs(this.step - left) === 1 && this.plot.data && !prefersStillness();
    this.motion = moving ? new Motion(this.plot.data, frame.stage === "spheres" && this.step > left) : null;
    this.caption.textContent = frame.caption;
    if (this.side) {
      for (const [name, paragraph] of Object.entries(this.words)) paragraph.textContent = frame[name];
      this.showAside("Hindsight", this.shows(this.film.aside_layer) ? frame.aside : "");
      this.lines.forEach((line, index) => line.classList.toggle("pne-current", index === frame.line));
      this.timeline.show(this.step);
      this.back.disabled = this.step === 0;
      this.next.disabled = this.step === frames.length - 1;
      this.next.textContent = this.next.disabled ? "Finished" : `${frames[this.step + 1].action} →`;
    }
    this.draw();
    if (report) this.hooks.onStep?.(this.step);
  }

  // A presenter's audience is spared the layer that speaks in symbols.
  shows(layer) {
    return !this.hidden.has(layer) && !(this.options.plain && layer === this.film.aside_layer);
  }

  showAside(heading, text) {
    this.aside.replaceChildren();
    if (!text) return;
    element("b", "", this.aside, `${heading}. `);
    this.aside.append(text);
  }

  async draw() {
    const step = this.step;
    const { data, layout } = this.expand(this.film.frames[step].figure);
    Object.assign(layout, { uirevision: this.options.revision, width: this.plot.clientWidth, height: this.plot.clientHeight });
    layout.legend = { ...layout.legend, itemclick: false, itemdoubleclick: false };
    this.keepViewpoint(layout);
    const buttons = layout.scene ? ["resetCameraDefault3d"] : ["zoom2d", "pan2d", "resetScale2d"];
    const still = layout.dragmode === false || layout.xaxis?.fixedrange;
    const config = { displaylogo: false, modeBarButtons: [buttons], displayModeBar: still ? false : "hover", doubleClick: "reset", showTips: false };
    const { motion } = this;
    const traces = data.filter((trace) => this.shows(trace.meta)).map(takeOverDots);
    await Plotly.react(this.plot, motion && layout.scene ? motion.partWay(traces) : traces, layout, config);
    if (!this.listening) this.listen();
    if (motion && motion === this.motion) this.carryOn(motion, layout);
    this.placeHandles();
    Object.assign(this.root.dataset, { drawn: step, digest: this.options.digest });
  }

  carryOn(motion, layout) {
    if (!layout.scene) motion.animatePlane(this.plot);
    if (!layout.scene || motion.arrived) this.motion = null;
    else requestAnimationFrame(() => motion === this.motion && this.draw());
  }

  // `uirevision` alone loses the zoom on equal-scale axes, and a camera that the wheel moved.
  keepViewpoint(layout) {
    if (this.revision !== this.options.revision) {
      Plotly.purge(this.plot);
      Object.assign(this, { revision: this.options.revision, listening: false, zoomed: false });
    }
    const shown = this.plot._fullLayout ?? {};
    for (const name of ["xaxis", "yaxis", "xaxis2", "yaxis2"]) {
      if (this.zoomed && layout[name] && shown[name]) layout[name].range = [...shown[name].range];
    }
    const camera = shown.scene?._scene?.getCamera();
    for (const scene of [layout.scene, layout.scene2]) if (scene && camera) scene.camera = camera;
  }

  listen() {
    this.listening = true;
    paintDots(this.plot);
    this.plot.on("plotly_afterplot", () => paintDots(this.plot));
    this.plot.on("plotly_click", ({ points }) => {
      const value = points[0]?.customdata;
      if (value !== undefined && value !== null) this.hooks.onClick?.(value);
    });
    this.plot.on("plotly_relayout", (change) => {
      this.zoomed ||= Object.keys(change).some((name) => name.includes("axis"));
      const moved = ["scene", "scene2"].filter((name) => `${name}.camera` in change);
      if (moved.length !== 1 || !this.plot.layout.scene2) return;
      const camera = change[`${moved[0]}.camera`];
      Plotly.relayout(this.plot, { "scene.camera": camera, "scene2.camera": camera });
    });
  }

  placeHandles() {
    const wanted = this.options.handles ?? [];
    while (this.handles.length > wanted.length) this.handles.pop().remove();
    const { xaxis, yaxis } = this.plot._fullLayout;
    wanted.forEach(({ x, y, color, name }, index) => {
      const handle = (this.handles[index] ??= this.makeHandle(index));
      handle.textContent = name;
      handle.style.background = color;
      if (handle.dragging) return;
      handle.style.left = `${xaxis._offset + xaxis.l2p(x)}px`;
      handle.style.top = `${yaxis._offset + yaxis.l2p(y)}px`;
    });
  }

  makeHandle(index) {
    const handle = element("button", "pne-handle", this.plot.parentElement);
    handle.setAttribute("aria-label", `Drag part ${index + 1}, or move it with the arrow keys`);
    let reported = 0;
    const moveTo = (left, top, final) => {
      const { xaxis, yaxis } = this.plot._fullLayout;
      const across = Math.max(0, Math.min(left - xaxis._offset, xaxis._length));
      const down = Math.max(0, Math.min(top - yaxis._offset, yaxis._length));
      Object.assign(handle.style, { left: `${xaxis._offset + across}px`, top: `${yaxis._offset + down}px` });
      if (!final && performance.now() - reported < 120) return;
      reported = performance.now();
      this.hooks.onDrag?.(index, xaxis.p2l(across), yaxis.p2l(down));
    };
    const follow = (event, final) => {
      const box = this.plot.getBoundingClientRect();
      if (handle.dragging) moveTo(event.clientX - box.left, event.clientY - box.top, final);
      if (final) handle.dragging = false;
    };
    handle.onpointerdown = (event) => {
      handle.dragging = true;
      handle.setPointerCapture(event.pointerId);
    };
    handle.onpointermove = (event) => follow(event, false);
    handle.onpointerup = (event) => follow(event, true);
    handle.onkeydown = (event) => {
      const by = { ArrowLeft: [-12, 0], ArrowRight: [12, 0], ArrowUp: [0, -12], ArrowDown: [0, 12] }[event.key];
      if (!by) return;
      event.preventDefault();
      moveTo(handle.offsetLeft + by[0], handle.offsetTop + by[1], true);
    };
    return handle;
  }
}
