// The Present button of JupyterLab. It stores nothing, so reloading the page always ends a talk.
"use strict";

(() => {
  const here = document.currentScript.src;

  function load(tag, attributes) {
    const element = Object.assign(document.createElement(tag), attributes);
    return new Promise((resolve, reject) => {
      document.head.append(Object.assign(element, { onload: resolve, onerror: reject }));
    });
  }

  function keepFromJupyterLab(event) {
    const asksToSave = (event.ctrlKey || event.metaKey) && event.key === "s";
    if (!asksToSave) event.stopPropagation();
  }

  /** JupyterLab's Shift+Enter would go on to the next cell, which may not be on the slide. */
  function runInPlace(app, event) {
    const asksToRun = event.key === "Enter" && (event.shiftKey || event.ctrlKey || event.metaKey);
    if (asksToRun && event.target.closest(".jp-InputArea-editor")) {
      event.preventDefault();
      event.stopPropagation();
      app.commands.execute("notebook:run-cell");
    }
  }

  function present(app, panel) {
    const notebook = panel.content;
    const stage = notebook.node;
    const { windowingMode } = notebook.notebookConfig;
    const setWindowing = (mode) => {
      notebook.notebookConfig = { ...notebook.notebookConfig, windowingMode: mode };
    };
    const cells = notebook.widgets.map(({ node, model }) => ({
      node,
      type: model.getMetadata("slideshow")?.slide_type,
      tags: model.getMetadata("tags") ?? [],
    }));
    const indexOf = (node) => notebook.widgets.findIndex((cell) => cell.node === node);

    function stop() {
      const first = deck.slide[0]?.node;
      deck.close();
      app.shell.currentChanged.disconnect(stop);
      document.body.classList.remove("edulib-presenting");
      stage.classList.remove("edulib-all-code");
      if (notebook.isDisposed) return;
      setWindowing(windowingMode);
      notebook.activeCellIndex = indexOf(first);
      // Cells out of view have only a guessed height until they are laid out again.
      for (const delay of [0, 100, 400]) setTimeout(() => first?.scrollIntoView(), delay);
      if (app.shell.currentWidget === panel) notebook.activate();
    }

    const toggleCode = () => stage.classList.toggle("edulib-all-code");
    const runAll = () => app.commands.execute("notebook:run-all-cells");
    const deck = new EdulibDeck(stage, cells, {
      actions: [
        { label: "Run all", title: "Run all cells, to start the explorers", key: "r", run: runAll },
        { label: "Code", title: "Show or hide this slide's code", key: "c", run: toggleCode },
        { label: "Exit", title: "Back to the notebook", key: "Escape", run: stop },
      ],
      onMove: () => stage.classList.remove("edulib-all-code"),
    });

    // A stray key or double click must not delete a cell or open its Markdown in front of a class.
    const { signal } = deck.listeners;
    window.addEventListener("dblclick", (event) => event.stopPropagation(), { capture: true, signal });
    stage.addEventListener("keydown", keepFromJupyterLab, { signal });
    window.addEventListener("keydown", (event) => runInPlace(app, event), { capture: true, signal });
    app.shell.currentChanged.connect(stop);
    document.body.classList.add("edulib-presenting");
    setWindowing("none");

    // Running all cells leaves the last one selected, and nobody means to start there.
    const active = notebook.activeCellIndex < cells.length - 1 ? notebook.activeCellIndex : 0;
    deck.show(deck.slides.findLastIndex(([first]) => indexOf(first.node) <= active));
  }

  const plugin = {
    id: "edulib-slides:plugin",
    description: "Presents a notebook as slides.",
    autoStart: true,
    async activate(app) {
      const url = (name) => new URL(name, here).href;
      app.commands.addCommand("edulib:present", {
        label: "Present",
        caption: "Show this notebook as slides, from the selected cell",
        describedBy: { args: { type: "object", properties: {} } },
        execute() {
          const panel = app.shell.currentWidget;
          const isPresenting = document.body.classList.contains("edulib-presenting");
          if (panel?.content?.notebookConfig && !isPresenting) present(app, panel);
        },
      });
      await Promise.all([
        load("script", { src: url("deck.js") }),
        load("link", { rel: "stylesheet", href: url("deck.css") }),
        load("link", { rel: "stylesheet", href: url("lab.css") }),
      ]);
    },
  };

  // What JupyterLab expects of a prebuilt extension. With nothing to import, it needs no bundler.
  (window._JUPYTERLAB ??= {})["edulib-slides"] = {
    init() {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
