import { type ChildProcess, spawn } from 'node:child_process';
import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';

import { runArguments, type Target } from './program';

const controlC = '\x03';

/** Shows one `ftm run`. A task would not do: VS Code expands `${...}` in a task's arguments. */
class Run implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  readonly onDidWrite = this.written.event;
  private child: ChildProcess | undefined;

  constructor(private readonly program: string, private readonly target: Target) {}

  open(): void {
    this.write('Running; Ctrl-C shows the results so far.\n\n');
    const child = spawn(this.program, runArguments(this.target), {
      cwd: dirname(this.target.file),
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        this.write(text);
      });
    }
    child.on('error', (error) => {
      this.write(`${error.message}\n`);
    });
    child.on('close', (status, signal) => {
      this.write(status === 0 ? '\nDone.\n' : `\nEnded with ${signal ?? `status ${status}`}.\n`);
    });
    this.child = child;
  }

  handleInput(keys: string): void {
    if (keys.includes(controlC)) this.child?.kill('SIGINT');
  }

  close(): void {
    this.child?.kill();
  }

  private write(text: string): void {
    this.written.fire(text.replaceAll('\n', '\r\n'));
  }
}

/** One terminal for each study. Running it again replaces the terminal, and ends its run. */
export class Terminals implements vscode.Disposable {
  private readonly open = new Map<string, vscode.Terminal>();

  run(program: string, target: Target): void {
    const key = runArguments(target).join('\0');
    const name = `ftm: ${target.declaration?.name ?? basename(target.file)}`;
    const terminal = vscode.window.createTerminal({ name, pty: new Run(program, target) });
    terminal.show(true);
    this.open.get(key)?.dispose();
    this.open.set(key, terminal);
  }

  dispose(): void {
    for (const terminal of this.open.values()) terminal.dispose();
  }
}
