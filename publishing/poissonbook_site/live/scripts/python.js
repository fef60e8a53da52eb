// The page's side of the worker: starting it, sending one request at a time, and stopping it.
"use strict";

/** A line that tells the reader what Python is doing for one part of the page. */
Book.Status = class {
  constructor() {
    const { element, button } = Book;
    this.line = element("span", { role: "status" });
    this.bar = element("progress", { "aria-label": "Python's download", hidden: "" });
    this.stop = button("Stop", () => Book.python.stop());
    this.element = element("div", { class: "live-status" }, this.line, this.bar, this.stop);
    this.say("");
  }

  say(text) {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.line.textContent = text;
    if (document.activeElement === this.stop) this.returnTo?.focus();
    this.bar.hidden = this.stop.hidden = true;
  }

  /** Work that is over in a moment shows nothing, so the page does not flicker. */
  busy(text, share) {
    this.latest = () => {
      this.line.textContent = text;
      this.stop.hidden = false;
      this.bar.hidden = share === undefined;
      this.bar.value = share ?? 0;
    };
    if (!this.stop.hidden || share !== undefined) this.latest();
    else this.timer ??= setTimeout(() => this.latest(), 400);
  }
};

Book.python = new (class extends EventTarget {
  worker = null;
  ready = false;
  files = new Map(); // The reader's own, to be handed to each new worker.
  #queue = [];
  #current = null;
  #delivered = new Map();

  get idle() {
    return !this.#current && !this.#queue.length;
  }

  get size() {
    const { core, first } = Book.page.runtime;
    return [...core, ...first].reduce((sum, pack) => sum + pack.size, 0);
  }

  /**
   * Ask Python for something. `details` is called when its turn comes, and `receive` with each
   * message. Resolves to whether it succeeded; if not, `status` says why.
   */
  request(verb, details, status, receive) {
    return new Promise((resolve) => {
      status.busy("Waiting for Python…");
      this.#queue.push({ verb, details, status, receive, resolve });
      this.#next();
    });
  }

  stop() {
    this.#end("Stopped.");
  }

  #next() {
    if (this.#current || !this.#queue.length) return;
    const [job] = this.#queue;
    const file = [...this.files].find(([name, content]) => this.#delivered.get(name) !== content);
    if (!this.worker) this.#start(job.status);
    else if (file) {
      this.#delivered.set(...file);
      this.#send({ verb: "keep", status: job.status }, { name: file[0], content: file[1] });
    } else {
      this.#send(this.#queue.shift(), job.details());
      job.status.busy("Running…");
    }
  }

  #start(status) {
    if (location.protocol === "file:") {
      return this.#end("Python cannot start in a page opened as a file. Read it from a web server.");
    }
    if (!(window.Worker && window.WebAssembly && window.DecompressionStream && window.OffscreenCanvas)) {
      return this.#end("This browser cannot run Python. A recent one can.");
    }
    this.worker = new Worker(Book.address(`_python/${Book.page.runtime.worker}`), { type: "module" });
    this.worker.onmessage = ({ data }) => this.#receive(data);
    this.worker.onerror = ({ message }) => this.#died(message ?? "its script could not be fetched");
    this.#send({ verb: "start", status }, Book.page.runtime);
    this.#receive({ kind: "loading", loaded: 0 });
  }

  #send(job, details) {
    this.#current = job;
    this.worker.postMessage({ verb: job.verb, details });
  }

  #receive(message) {
    if (!this.#current) return;
    const { verb, status, receive, resolve } = this.#current;
    const { megabytes } = Book;
    if (message.kind === "died") {
      this.#died(message.reason);
    } else if (message.kind === "done") {
      this.#current = null;
      this.ready = true;
      if (verb === "start") this.dispatchEvent(new Event("started"));
      if (resolve) status.say(message.failure ?? "");
      resolve?.(!message.failure);
      this.#next();
    } else if (message.kind === "loading") {
      const [loaded, all] = [message.loaded, this.size];
      const fetching = `Fetching Python: ${Math.round(loaded / 1e6)} of ${megabytes(all)} MB`;
      status.busy(loaded < all ? fetching : `Starting Python (${megabytes(all)} MB)…`, loaded / all);
    } else if (message.kind === "fetching") {
      status.busy(`Fetching ${message.name} (${megabytes(message.size)} MB)…`);
    } else if (message.kind === "fetched") {
      status.busy("Running…");
    } else {
      const { kind, step, steps } = message;
      if (kind === "begin") status.busy(steps > 1 ? `Running cell ${step} of ${steps}…` : "Running…");
      receive?.(message);
    }
  }

  #died(reason) {
    const cause = /memory|allocat/i.test(reason) ? "it ran out of memory" : reason.slice(0, 150);
    const what = this.ready ? "Python stopped" : "Python could not start";
    this.#end(`${what}: ${cause.replace(/\.$/, "")}. The book's own pictures still work.`);
  }

  #end(reason) {
    if (this.worker) this.worker.onmessage = this.worker.onerror = null;
    this.worker?.terminate();
    const jobs = [this.#current, ...this.#queue.splice(0)];
    [this.worker, this.ready, this.#current] = [null, false, null];
    this.#delivered.clear();
    this.dispatchEvent(new Event("ended"));
    for (const job of jobs) {
      job?.status.say(reason);
      job?.resolve?.(false);
    }
  }
})();
