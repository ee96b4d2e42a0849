import assert from 'node:assert/strict';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';

import { declarationsIn } from '../src/declarations';
import { previewPage } from '../src/page';
import { capture, drawArguments, isFtm, locate, runArguments } from '../src/program';
import { ftm, inFolder } from './support';

test('studies and types are found, but not in comments, strings or names', () => {
  const text = `// study a of A {
    /* 🚆
    study b of B { */ import "study c of C"
    component Plain { fault study ~ fixed(1 h); gate g = any(
      study, train,
      component) }; train Tür(n = f(a: 1, b: 2), m: rate = 1 / h,) { }
    component Open(a = 1, b: event) { gate x = a == 1 }
    component Mixed(a: event, b = 1) { }
    study \`a \`\`b\`\`\` of Plain {`;
  const found = declarationsIn(text);
  assert.deepEqual(found.map(({ kind, name, needsArguments }) => [kind, name, needsArguments]), [
    ['type', 'Plain', false],
    ['type', 'Tür', false],
    ['type', 'Open', true],
    ['type', 'Mixed', true],
    ['study', 'a `b`', false],
  ]);
  assert.equal(found[1]?.offset, text.indexOf('train Tür'));
});

test('the setting names a program on PATH, at home or in the workspace', () => {
  assert.equal(locate('', '/w'), 'ftm');
  assert.equal(locate(' ftm-2 ', '/w'), 'ftm-2');
  assert.equal(locate('build/ftm', '/w'), '/w/build/ftm');
  assert.equal(locate('${workspaceFolder}/ftm', '/w$&'), '/w$&/ftm');
  assert.equal(locate('"/my tools/ftm"', '/w'), '/my tools/ftm');
  assert.equal(locate('~/ftm', undefined), join(homedir(), 'ftm'));
});

test('ftm is told from a missing program and from another one', async () => {
  assert.equal(await isFtm(ftm), true);
  assert.equal(await isFtm(`${ftm}-missing`), false);
  assert.equal(await isFtm(process.execPath), false);
});

test('names that mean something to a shell or in HTML reach ftm and the page as text', async () => {
  const odd = '--x \'$(echo a)\' "; <b>&';
  const name = '-a b\';$HOME.ftm';
  const text = `component \`${odd}\` { fault \`<i>\` ~ fixed(7 h); fails when \`<i>\` }
    component Last { fault other ~ fixed(1 h); fails when other }
    study \`${odd}\` of \`${odd}\` { measure life = mttf() }
    study second of Last { measure life = mttf() }`;
  const [type, , study] = declarationsIn(text);
  await inFolder({ [name]: text }, async (folder) => {
    const file = join(folder, name);
    const run = await capture(ftm, runArguments({ file, declaration: study }));
    assert.match(run.output, /life +7 h/, run.messages);
    assert.ok(run.output.includes(odd) && !run.output.includes('second'));
    for (const declaration of [type, study]) {
      const page = previewPage(await capture(ftm, drawArguments({ file, declaration })));
      assert.match(page, /<svg[^]*&lt;i&gt;/);
      assert.doesNotMatch(page, /<[bi]>|other/);
    }
  });
});

test('a model with an error shows its message instead of a tree', async () => {
  await inFolder({ 'a.ftm': 'component A { fails when `<script>` }' }, async (folder) => {
    const page = previewPage(await capture(ftm, drawArguments({ file: join(folder, 'a.ftm') })));
    assert.match(page, /default-src 'none'[^]*cannot be drawn[^]*error\[E\d+\].*&#60;script/);
    assert.doesNotMatch(page, /<script|<svg/);
  });
});
