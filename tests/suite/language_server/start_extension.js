// Starts the extension in the folder that is named, with a stand-in for VS Code's API in which
// everything is an object that can be called, constructed and extended, and does nothing.
const Module = require("module");

const anything = (own = {}) =>
  new Proxy(function () {}, {
    get: (target, key) => {
      if (key in own) return own[key];
      if (key === "prototype") return target.prototype;
      if (key === "then") return undefined;
      if (key === Symbol.iterator) return [][Symbol.iterator].bind([]);
      if (key === Symbol.toPrimitive) return () => "";
      return anything();
    },
    apply: () => anything(),
    construct: () => anything(),
  });

const registered = new Set();
const vscode = anything({
  version: "1.82.0",
  env: { appName: "a stand-in", language: "en" },
  workspace: anything({
    workspaceFolders: undefined,
    rootPath: undefined,
    getConfiguration: () => ({ get: (_, fallback) => fallback }),
  }),
  languages: new Proxy({}, { get: (_, key) => () => (registered.add(key), anything()) }),
});
const load = Module._load;
Module._load = (name, ...rest) => (name === "vscode" ? vscode : load(name, ...rest));

const extension = require(require("path").resolve(process.argv[2]));
extension.activate().then(async () => {
  console.log([...registered].join("\n"));
  await extension.deactivate();
});
