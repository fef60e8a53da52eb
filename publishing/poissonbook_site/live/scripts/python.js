// The page's side of the worker: starting it, sending one request at a time, and stopping it.
"use strict";

/** A line that tells the reader what Python is doing for one part of the page. */
Book.Status = class {
  constructor() {
    const { element, button } = Book;
    this.line = element("span", { role: "status" });
    this.bar = element("progress", { "aria-label": "Python's download", hidden: "" });
    this.stop = button("Stop", () => Book.python.stop());
    this.link = element("span");
    const parts = [this.line, this.link, this.bar, this.stop];
    this.element = element("div", { class: `live-status ${Book.PLAIN}` }, ...parts);
    this.say("");
  }

  /** If the text is about another `cell`, a link to it follows. */
  say(text, cell) {
    this.link.replaceChildren(...(cell?.input ? [cell.link()] : []));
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
      this.link.replaceChildren();
      this.stop.hidden = false;
      this.bar.hidden = share === undefined;
      this.bar.value = share ?? 0;
    };
    if (!this.stop.hidden || share !== undefined) this.latest();
    else this.timer ??= setTimeout(() => this.latest(), 400);
  }
};

/** The reader's own files by name. Whatever was computed before a change is void after it. */
Book.Files = class extends Map {
  version = 0;

  set(name, content) {
    super.set(name, content);
    this.#changed();
    return this;
  }

  delete(name) {
    const held = super.delete(name);
    if (held) this.#changed();
    return held;
  }

  clear() {
    for (const name of this.keys()) this.delete(name);
  }

  #changed() {
    this.version += 1;
    Book.python.dispatchEvent(new Event("files"));
  }
};

Book.python = new (class extends EventTarget {
  worker = null;
  ready = false;
  files = new Book.Files();
  #queue = [];
  #current = null;
  #delivered = 0; // The version of the files that the worker has.

  constructor() {
    super();
    // A page that is left may be kept for the Back button, and its worker's memory with it.
    addEventListener("pagehide", () => this.worker && this.#end(this.#current ? "Stopped." : ""));
  }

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

  /** Give up the requests of one part of the page. Python is ended only if it is at one of them. */
  cancel(status) {
    if (this.#current?.status === status && this.#current.resolve) return this.stop();
    const dropped = this.#queue.filter((job) => job.status === status);
    this.#queue = this.#queue.filter((job) => job.status !== status);
    if (this.#current?.status === status) this.#current.status = this.#queue[0]?.status;
    status.say("");
    for (const job of dropped) job.resolve(false);
  }

  #next() {
    if (this.#current || !this.#queue.length) return;
    const [job] = this.#queue;
    if (!this.worker) this.#start(job.status);
    else if (this.#delivered !== this.files.version) {
      this.#delivered = this.files.version;
      this.#send({ verb: "keep", status: job.status }, [...this.files]);
    } else {
      job.sent = job.details();
      this.#announce("asked", job);
      this.#send(this.#queue.shift(), job.sent);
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
    const book = Book.page.cells.map(({ source, facts }) => ({ ...facts, source }));
    this.#send({ verb: "start", status }, { runtime: Book.page.runtime, book });
    this.#receive({ kind: "loading", loaded: 0 });
  }

  #send(job, details) {
    this.#current = job;
    this.worker.postMessage({ verb: job.verb, details });
  }

  #announce(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }

  #finish(job, failure) {
    this.#current = null;
    this.ready = true;
    if (job.verb === "start") this.#announce("started");
    if (job.resolve) {
      job.status.say(failure ?? "");
      this.#announce("answered", { ...job, failure });
    }
    if (job.exhausted) this.#end(failure); // Its memory would never be given back.
    job.resolve?.(!failure);
    this.#next();
  }

  #receive(message) {
    const job = this.#current;
    if (!job) return;
    const status = job.status ?? new Book.Status(); // Whoever had Python started has given up.
    const { megabytes } = Book;
    if (message.kind === "died") {
      this.#died(message.reason);
    } else if (message.kind === "done") {
      this.#finish(job, message.failure);
    } else if (message.kind === "exhausted") {
      job.exhausted = true;
    } else if (message.kind === "loading") {
      const [loaded, all] = [message.loaded, this.size];
      const fetching = `Fetching Python: ${Math.round(loaded / 1e6)} of ${megabytes(all)} MB`;
      status.busy(loaded < all ? fetching : `Starting Python (${megabytes(all)} MB)…`, loaded / all);
    } else if (message.kind === "fetching") {
      status.busy(`Fetching ${message.name} (${megabytes(message.size)} MB)…`);
    } else if (message.kind === "fetched") {
      status.busy("Running…");
    } else {
      if (message.kind === "begin") status.busy(`Running cell ${message.cell + 1}…`);
      job.receive?.(message);
    }
  }

  #died(reason) {
    const full = /memory|allocat/i.test(reason);
    if (full && this.ready) return this.#end("Out of memory. Python will start afresh at the next run.");
    const cause = full ? "it ran out of memory" : reason.slice(0, 150);
    const what = this.ready ? "Python stopped" : "Python could not start";
    this.#end(`${what}: ${cause.replace(/\.$/, "")}. The book's own pictures still work.`);
  }

  #end(reason) {
    if (this.worker) this.worker.onmessage = this.worker.onerror = null;
    this.worker?.terminate();
    const jobs = [this.#current, ...this.#queue.splice(0)];
    [this.worker, this.ready, this.#current] = [null, false, null];
    this.#delivered = 0;
    this.dispatchEvent(new Event("ended"));
    for (const job of jobs) {
      job?.status?.say(reason);
      job?.resolve?.(false);
    }
  }
})();
