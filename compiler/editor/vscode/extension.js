// @ts-check
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {string[]} */
const languages = ["wye", "lambdascript", "yil", "while", "lambda-f"];

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
exports.activate = () => {
  const documentSelector = languages.map((language) => ({ language }));
  client = new LanguageClient("wyec", { command: "wyec", args: ["lsp"] }, { documentSelector });
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = () => client?.stop();
