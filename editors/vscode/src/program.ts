// Starts the ftm program. No shell is involved, so names and paths need no quoting.
import { execFile } from 'node:child_process';
import { homedir } from 'node:os';
import { resolve } from 'node:path';

import type { Declaration } from './declarations';

/** What to run or draw. Without a declaration, the whole file. */
export interface Target {
  /** Absolute, so that it cannot be taken for a flag. */
  file: string;
  declaration?: Declaration;
}

export interface Finished {
  ok: boolean;
  output: string;
  messages: string;
}

/** A bare name is left to PATH. A relative path starts at the workspace's folder. */
export function locate(setting: string, workspaceFolder: string | undefined): string {
  const base = workspaceFolder ?? homedir();
  const path = setting
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2')
    .replace(/^(~|\$\{userHome\})(?=[/\\])/, () => homedir())
    .replace(/^\$\{workspaceFolder\}/, () => base);
  if (path === '') return 'ftm';
  return /[/\\]/.test(path) ? resolve(base, path) : path;
}

function selection({ declaration }: Target): string[] {
  if (declaration === undefined) return [];
  return [
    declaration.kind === 'study' ? `--study=${declaration.name}` : `--of=${declaration.spelling}`,
  ];
}

export function runArguments(target: Target): string[] {
  return ['run', target.file, ...selection(target)];
}

export function drawArguments(target: Target): string[] {
  return ['emit', target.file, '--to=svg', ...selection(target)];
}

export function capture(program: string, args: string[], signal?: AbortSignal): Promise<Finished> {
  return new Promise((done) => {
    execFile(program, args, { signal, maxBuffer: 64 << 20 }, (error, output, messages) => {
      done({ ok: error === null, output, messages: messages || (error?.message ?? '') });
    });
  });
}

export async function isFtm(program: string): Promise<boolean> {
  const { ok, output } = await capture(program, ['--version'], AbortSignal.timeout(10_000));
  return ok && output.startsWith('ftm ');
}
