import * as vscode from 'vscode';

import { declarationsIn } from './declarations';

export const lenses: vscode.CodeLensProvider = {
  provideCodeLenses(document) {
    return declarationsIn(document.getText()).flatMap((declaration) => {
      const start = document.positionAt(declaration.offset);
      const lens = (title: string, command: string): vscode.CodeLens =>
        new vscode.CodeLens(new vscode.Range(start, start), {
          title,
          command,
          arguments: [document.uri, declaration],
        });
      const tree = lens('Show tree', 'ftm.showTree');
      if (declaration.kind === 'study') return [lens('Run study', 'ftm.run'), tree];
      return declaration.needsArguments ? [] : [tree];
    });
  },
};
