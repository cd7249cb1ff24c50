// Starts `force lsp` for .force files.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start(watcher) {
  await stop();
  const command = vscode.workspace.getConfiguration("force").get("path");
  client = new LanguageClient("force", "Force", { command, args: ["lsp"] }, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "force" })),
    synchronize: { fileEvents: watcher },
  });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install force, or set force.path.`);
  }
}

async function stop() {
  if (client?.isRunning()) await client.dispose();
}

exports.activate = (context) => {
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.force");
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("force.restart", () => start(watcher)),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("force.path") && start(watcher)),
  );
  return start(watcher);
};

exports.deactivate = stop;
