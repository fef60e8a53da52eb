// CodeMirror, which is fetched when a cell is first edited.
"use strict";

Book.editor = (() => {
  let loading;

  function load() {
    const { editor, editorStyle } = Book.page.runtime;
    const fetched = (element) =>
      new Promise((resolve, reject) => {
        Object.assign(element, { onload: resolve, onerror: reject });
        document.head.prepend(element); // Before the book's styles, which override its own.
      });
    loading ??= Promise.all([
      fetched(Book.element("script", { src: Book.address(`_python/${editor}`) })),
      fetched(Book.element("link", { rel: "stylesheet", href: Book.address(`_python/${editorStyle}`) })),
    ]);
    loading.catch(() => (loading = undefined));
    return loading;
  }

  function create(holder, value, { label, change, run, leave }) {
    const editor = CodeMirror(holder, {
      value,
      mode: "python",
      theme: "book",
      indentUnit: 4,
      lineNumbers: true,
      lineWrapping: true,
      matchBrackets: true,
      viewportMargin: Infinity,
      inputStyle: "contenteditable", // Which screen readers and touch keyboards can follow.
      screenReaderLabel: `${label}. Shift+Enter runs it, and Escape leaves it.`,
      extraKeys: {
        "Shift-Enter": () => void run(),
        Esc: () => void leave(),
        Tab: (e) => e.execCommand(e.somethingSelected() ? "indentMore" : "insertSoftTab"),
        "Shift-Tab": "indentLess",
      },
    });
    editor.getInputField().setAttribute("role", "textbox");
    editor.getInputField().setAttribute("aria-multiline", "true");
    editor.getInputField().tabIndex = 0;
    editor.on("change", (_, { origin }) => origin !== "setValue" && change(editor.getValue()));
    holder.addEventListener("keydown", (event) => event.stopPropagation()); // The theme's hot keys.
    new ResizeObserver(() => editor.refresh()).observe(holder); // It may have been made folded.
    return editor;
  }

  return { load, create };
})();
