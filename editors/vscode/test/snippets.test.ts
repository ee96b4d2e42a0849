import assert from 'node:assert/strict';
import { test } from 'node:test';

import snippets from '../snippets.json';
import { capture } from '../src/program';
import { ftm, inFolder } from './support';

/** What VS Code inserts if every placeholder is accepted. */
function expanded(body: string | string[]): string {
  const defaults = new Map<string, string>();
  return [body].flat().join('\n')
    .replace(/\$\{(\d+)(?::([^}]*)|\|([^,|]*)[^}]*)\}/g, (...[, key, text, choice]: string[]) => {
      defaults.set(key ?? '', text ?? choice ?? '');
      return text ?? choice ?? '';
    })
    .replace(/\$(\d+)/g, (_, key: string) => defaults.get(key) ?? '');
}

/** A model with the names that the placeholders use, and the snippet where it belongs. */
function modelAround(text: string): string {
  const inFile = /^(import|param|const|component|train|policy|study|log) /.test(text);
  const inStudy = /^(measure|require|vary|minimize) /.test(text);
  return `param period = 1 year
    component Pump { fault seal ~ exponential(mean: period); fails when seal }
    component Car {
      fault motor ~ exponential(mean: period)
      fault backup ~ exponential(mean: period)
      fails when motor and backup
      cost 1 EUR / h while failed
      ${inFile || inStudy ? '' : text}
    }
    study around of Car {
      measure mean = mttf()
      ${inStudy ? text : ''}
    }
    ${inFile ? text : ''}`;
}

test('each snippet is accepted by ftm check', async () => {
  const files = Object.fromEntries(Object.values(snippets).map(
    ({ prefix, body }) => [`${prefix}.ftm`, modelAround(expanded(body))],
  ));
  assert.equal(Object.keys(files).length, Object.keys(snippets).length, 'a prefix is used twice');
  await inFolder({ ...files, 'parts.ftm': 'const imported = 1' }, async (folder) => {
    const { ok, output, messages } = await capture(ftm, ['check', folder]);
    assert.ok(ok, /^error[^]*?\n\n/m.exec(output + messages)?.[0]);
    assert.match(output + messages, new RegExp(`${Object.keys(files).length + 1} files checked`));
  });
});
