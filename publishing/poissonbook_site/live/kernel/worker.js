// The worker that Python runs in. It fetches the packs, starts Pyodide, and serves the page.
const FULL = 1.8e9; // Bytes. With a heap this large, a crash is put down to the lack of more.
let folder; // The address of the packs.
let pyodide;
let serve;
const displaced = new Map(); // For each of the reader's files, what the site had at its path.
const canvas = new OffscreenCanvas(1, 1);

async function download(pack) {
  const digest = String.fromCharCode(...pack.sha256.match(/../g).map((x) => parseInt(x, 16)));
  const integrity = `sha256-${btoa(digest)}`;
  // A pack is named by its content, so a cached copy is never out of date. It may be damaged.
  for (const cache of ["force-cache", "reload"]) {
    try {
      const response = await fetch(folder + pack.file, { integrity, cache });
      return untar(await gunzip(await response.arrayBuffer()));
    } catch {
      continue;
    }
  }
  throw new Error(`${pack.file} could not be fetched, or arrived damaged`);
}

async function gunzip(packed) {
  const bytes = new Uint8Array(new DataView(packed).getUint32(packed.byteLength - 4, true));
  const reader = new Response(packed).body.pipeThrough(new DecompressionStream("gzip")).getReader();
  for (let at = 0, chunk; (chunk = (await reader.read()).value); at += chunk.length) {
    bytes.set(chunk, at);
  }
  return bytes;
}

/** The files of a tar archive by name, as views of its bytes. */
function untar(bytes) {
  const decoder = new TextDecoder();
  const field = (start, size) => decoder.decode(bytes.subarray(start, start + size)).split("\0")[0];
  const files = [];
  let longName;
  for (let at = 0; bytes[at]; ) {
    const size = parseInt(field(at + 124, 12), 8);
    if (field(at + 156, 1) === "x") {
      longName = field(at + 512, size).match(/^\d+ path=(.*)$/m)?.[1];
    } else {
      files.push([longName ?? field(at, 100), bytes.subarray(at + 512, at + 512 + size)]);
      longName = undefined;
    }
    at += 512 + Math.ceil(size / 512) * 512;
  }
  return files;
}

/** An import cannot wait for a promise, so the packs that it needs come this way. */
function downloadNow(file, again) {
  const request = new XMLHttpRequest();
  request.open("GET", folder + file, false);
  request.responseType = "arraybuffer";
  if (again) request.setRequestHeader("Cache-Control", "no-cache");
  try {
    request.send();
  } catch {
    return new Uint8Array();
  }
  return new Uint8Array(request.response);
}

async function startPyodide(core, info) {
  const address = (name, type) => URL.createObjectURL(new Blob([core.get(name)], { type }));
  const [loader, machine] = await Promise.all(
    ["pyodide.mjs", "pyodide.asm.mjs"].map((name) => import(address(name, "text/javascript"))),
  );
  // Pyodide fetches two more files by name. It gets the copies that have been checked.
  const realFetch = self.fetch;
  self.fetch = async (url, options) => {
    const content = core.get(String(url).slice(folder.length));
    const headers = { "Content-Type": "application/wasm" };
    return content ? new Response(content, { headers }) : realFetch(url, options);
  };
  const started = await loader.loadPyodide({
    indexURL: folder,
    packageBaseUrl: folder,
    lockFileContents: { info, packages: {} },
    createPyodideModule: machine.default,
    env: { MPLBACKEND: "agg" },
  });
  core.clear();
  return started;
}

function write(path, content) {
  pyodide.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
  pyodide.FS.writeFile(path, content, { canOwn: true });
}

function post(json, buffer) {
  const message = JSON.parse(json);
  if (buffer) {
    const { width, height } = message;
    const view = buffer.getBuffer("u8clamped");
    Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d", { willReadFrequently: true });
    context.putImageData(new ImageData(view.data, width, height), 0, 0);
    view.release();
    message.picture = canvas.transferToImageBitmap();
  }
  postMessage(message, buffer ? [message.picture] : []);
}

async function start({ runtime, book }) {
  folder = new URL(".", import.meta.url).href;
  let loaded = 0;
  const lanes = [null, null, null]; // Three at a time, so that they finish in turn.
  const packs = [...runtime.core, ...runtime.first].map((pack, k) => {
    lanes[k % 3] = Promise.resolve(lanes[k % 3]).then(async () => {
      const files = await download(pack);
      postMessage({ kind: "loading", loaded: (loaded += pack.size) });
      return files;
    });
    return lanes[k % 3];
  });
  const core = Promise.all(packs.splice(0, runtime.core.length));
  const booted = core.then((files) => startPyodide(new Map(files.flat()), runtime.info));
  let files;
  [pyodide, files] = await Promise.all([booted, Promise.all(packs)]);
  for (const [name, content] of files.flat()) write(`/${name}`, content);
  pyodide.FS.mkdirTree(runtime.home);
  pyodide.FS.chdir(runtime.home);
  serve = pyodide.pyimport("pagekernel.main").start(post, downloadNow);
  serve("open", JSON.stringify({ book }));
}

/** Make these the reader's files, in the place of the last. Nothing computed so far is kept. */
function keep(files) {
  const { FS } = pyodide;
  serve("forget", JSON.stringify({ files: files.map(([name]) => name) }));
  for (const [path, published] of displaced) {
    if (published) write(path, published);
    else FS.unlink(path);
  }
  displaced.clear();
  for (const [name, content] of files) {
    const path = `${FS.cwd()}/${name}`;
    displaced.set(path, FS.analyzePath(path).exists && FS.readFile(path));
    write(path, new Uint8Array(content));
  }
}

onmessage = async ({ data: { verb, details } }) => {
  try {
    let failure;
    if (verb === "start") await start(details);
    else if (verb === "keep") keep(details);
    else failure = serve(verb, JSON.stringify(details));
    postMessage({ kind: "done", failure });
  } catch (error) {
    const reason = String(error?.message ?? error).trim().split("\n").at(-1);
    const full = pyodide?._module.HEAP8.length > FULL;
    postMessage({ kind: "died", reason: full ? "out of memory" : reason });
  }
};
