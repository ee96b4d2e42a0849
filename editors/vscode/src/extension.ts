import * as vscode from 'vscode';

import type { Declaration } from './declarations';
import { lenses } from './lenses';
import { Preview } from './preview';
import type { Target } from './program';
import { Server } from './server';
import { Terminals } from './terminal';
import { Toolchain } from './toolchain';

type Action = (program: string, target: Target) => void | Promise<void>;

/** ftm reads the disk, and a model may import any other, so this saves all that are edited. */
async function saveModels(): Promise<boolean> {
  const edited = vscode.workspace.textDocuments.filter(
    (document) => document.languageId === 'ftm' && document.isDirty && !document.isUntitled,
  );
  return (await Promise.all(edited.map((document) => document.save()))).every(Boolean);
}

/** A command on a file. A lens adds a declaration; the editor's menu adds other things. */
function fileCommand(name: string, toolchain: Toolchain, action: Action): vscode.Disposable {
  return vscode.commands.registerCommand(name, async (given?: vscode.Uri, extra?: object) => {
    const uri = given ?? vscode.window.activeTextEditor?.document.uri;
    if (uri?.scheme !== 'file') {
      void vscode.window.showWarningMessage('Save the model as an .ftm file first.');
      return;
    }
    const program = await toolchain.demand();
    if (program === undefined || !(await saveModels())) return;
    const declaration = extra && 'spelling' in extra ? (extra as Declaration) : undefined;
    await action(program, { file: uri.fsPath, declaration });
  });
}

export function activate(context: vscode.ExtensionContext): void {
  const toolchain = new Toolchain();
  const server = new Server();
  const terminals = new Terminals();
  const preview = new Preview();
  const restart = (): Promise<void> => server.restart(() => toolchain.find());

  context.subscriptions.push(
    server,
    terminals,
    preview,
    vscode.languages.registerCodeLensProvider({ scheme: 'file', language: 'ftm' }, lenses),
    fileCommand('ftm.run', toolchain, terminals.run.bind(terminals)),
    fileCommand('ftm.showTree', toolchain, preview.show.bind(preview)),
    vscode.commands.registerCommand('ftm.restart', () => server.restart(() => toolchain.demand())),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration('ftm.path')) await restart();
    }),
    vscode.workspace.onDidSaveTextDocument(async (document) => {
      if (document.languageId === 'ftm') await preview.refresh();
    }),
  );
  void restart();
}
