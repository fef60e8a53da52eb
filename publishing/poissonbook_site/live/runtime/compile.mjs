// Run in_pyodide.py in Pyodide, under Node. Arguments: the work folder, and the lock file's info.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [work, info] = process.argv.slice(2);
try {
  const { loadPyodide } = await import(pathToFileURL(join(work, "core", "pyodide.mjs")));
  const pyodide = await loadPyodide({
    indexURL: join(work, "core"),
    packageBaseUrl: join(work, "core"),
    lockFileContents: { info: JSON.parse(info), packages: {} },
    env: { PYTHONHASHSEED: "0", MPLBACKEND: "agg" },
  });
  pyodide.mountNodeFS("/build", work);
  pyodide.runPython(readFileSync(new URL("in_pyodide.py", import.meta.url), "utf8"));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
