import { basename } from 'node:path';
import * as vscode from 'vscode';

import { previewPage } from './page';
import { capture, drawArguments, type Target } from './program';

/** One panel beside the editor, which shows the tree that was last asked for. */
export class Preview implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private shown: { program: string; target: Target } | undefined;
  private drawing: AbortController | undefined;

  async show(program: string, target: Target): Promise<void> {
    this.shown = { program, target };
    this.panel ??= this.createPanel();
    this.panel.title = `Tree of ${target.declaration?.name ?? basename(target.file)}`;
    this.panel.reveal(undefined, true);
    await this.refresh();
  }

  async refresh(): Promise<void> {
    if (this.shown === undefined) return;
    this.drawing?.abort();
    const { signal } = (this.drawing = new AbortController());
    const finished = await capture(this.shown.program, drawArguments(this.shown.target), signal);
    if (!signal.aborted && this.panel) this.panel.webview.html = previewPage(finished);
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private createPanel(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      'ftm.tree',
      'Tree',
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: false, localResourceRoots: [], enableFindWidget: true },
    );
    panel.onDidDispose(() => {
      this.drawing?.abort();
      this.panel = this.shown = undefined;
    });
    return panel;
  }
}
