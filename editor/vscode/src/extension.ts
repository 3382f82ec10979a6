import { workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const settings = workspace.getConfiguration("ellone");
  client = new LanguageClient(
    "ellone",
    "Ellone",
    { command: settings.get("command", "ellone"), args: ["lsp"] },
    {
      documentSelector: [{ language: "ellone" }, { language: "ellone-grammar" }],
      initializationOptions: { host: settings.get("host") },
      synchronize: { configurationSection: "ellone" },
    },
  );
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
