import * as vscode from 'vscode';

import { isFtm, locate } from './program';

/** Finds the ftm program, and says why if there is none. */
export class Toolchain {
  /** The path that the user was last told is wrong. */
  private reported: string | undefined;

  /** For work that the user did not ask for: silent when untrusted, and one message a path. */
  async find(): Promise<string | undefined> {
    if (!vscode.workspace.isTrusted) return undefined;
    const program = locate(
      vscode.workspace.getConfiguration('ftm').get('path', 'ftm'),
      vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
    );
    if (await isFtm(program)) return program;
    if (this.reported !== program) void this.reportMissing(program);
    this.reported = program;
    return undefined;
  }

  /** For a command: always says why not. */
  async demand(): Promise<string | undefined> {
    if (!vscode.workspace.isTrusted) {
      void vscode.window.showWarningMessage('Trust this workspace to let ftm run on its files.');
    }
    this.reported = undefined;
    return this.find();
  }

  private async reportMissing(program: string): Promise<void> {
    // A notification turns [text](command:...) into a link.
    const shown = program.replaceAll('](', '] (');
    const choice = await vscode.window.showWarningMessage(
      `The ftm program was not found at "${shown}". Highlighting works without it. ` +
      'For checking, studies and trees, put ftm on PATH or set its path.',
      'Set the path',
    );
    if (choice) await vscode.commands.executeCommand('workbench.action.openSettings', 'ftm.path');
  }
}
