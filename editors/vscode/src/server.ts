import * as vscode from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';

/** The client of `ftm lsp`. */
export class Server {
  private client: LanguageClient | undefined;
  private queue = Promise.resolve();
  private readonly log = vscode.window.createOutputChannel('ftm');
  private readonly files = vscode.workspace.createFileSystemWatcher('**/*.ftm');

  /** Stops the server, and starts the program that `find` gives, if any. Calls take turns. */
  restart(find: () => Promise<string | undefined>): Promise<void> {
    this.queue = this.queue
      .then(async () => {
        await this.stop();
        const program = await find();
        if (program !== undefined) await this.start(program);
      })
      .catch((error: unknown) => {
        this.log.appendLine(String(error));
      });
    return this.queue;
  }

  async dispose(): Promise<void> {
    await this.restart(() => Promise.resolve(undefined));
    this.files.dispose();
    this.log.dispose();
  }

  private async start(program: string): Promise<void> {
    this.client = new LanguageClient(
      'ftm',
      'ftm',
      { command: program, args: ['lsp'] },
      {
        documentSelector: ['file', 'untitled'].map((scheme) => ({ scheme, language: 'ftm' })),
        synchronize: { fileEvents: this.files },
        outputChannel: this.log,
      },
    );
    await this.client.start();
  }

  private async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    if (!client?.isRunning()) return;
    await client.stop().catch((error: unknown) => {
      this.log.appendLine(String(error));
    });
  }
}
