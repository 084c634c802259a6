// Starts `acgen lsp` for .acp files.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("acgen").get("path"), args: ["lsp"] };
  client = new LanguageClient("acgen", server, { documentSelector: [{ language: "acp" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
