// @ts-check
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {string[]} */
const languages = ["wye", "lambdascript", "yil", "while", "lambda-f"];

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
exports.activate = () => {
  /** @type {string} */
  const command = workspace.getConfiguration("wyec").get("path", "wyec");
  const documentSelector = [...languages.map((language) => ({ language })), { pattern: "**/wye.toml" }];
  client = new LanguageClient("wyec", { command, args: ["lsp"] }, { documentSelector });
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = () => client?.stop();
