import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import * as words from '../syntax/words';
import { filesUnder, root } from './support';
import { isKeyword, tokenize } from './tokenizer';

const antlr = readFileSync(join(root, 'grammar/Ftm.g4'), 'utf8').replace(/\/\/.*/g, '');
const sorted = (list: string[]): string[] => [...new Set(list)].sort();
const wordsIn = (text: string): string[] =>
  sorted((text.match(/'[a-z_]+'/g) ?? []).map((word) => word.slice(1, -1)));

function rule(name: string): string {
  const body = new RegExp(`^${name}\\s*:((?:'[^']*'|[^;'])*);`, 'm').exec(antlr)?.[1];
  assert.ok(body !== undefined, `the grammar has no rule ${name}`);
  return body;
}

const keywords = wordsIn(antlr);
const soft = wordsIn(rule('name'));

/** Keywords are marked in the text: `«fault» x`. */
async function checkKeywords(marked: string): Promise<void> {
  const { tokens } = await tokenize(marked.replace(/[«»]/g, ''));
  const shown = tokens.map((token) => (isKeyword(token) ? `«${token.text}»` : token.text));
  assert.equal(shown.join('').replace(/\s/g, ''), marked.replace(/\s/g, ''));
}

test('the keywords are those of the ANTLR grammar', () => {
  assert.deepEqual(sorted(words.keywords), keywords);
  assert.deepEqual(sorted(words.reserved), keywords.filter((word) => !soft.includes(word)));
});

test('statements start with the words that the ANTLR grammar starts them with', () => {
  const blocks = ['declaration', 'member', 'policyMember', 'action', 'studyLine'];
  const statements = blocks.flatMap((block) => rule(block).match(/\b[a-z]\w+/g) ?? []);
  const starts = statements.flatMap((name) => wordsIn(/\(.*?\)|\S+/.exec(rule(name))?.[0] ?? ''));
  assert.deepEqual(sorted(words.statementStarts), sorted([...starts, 'else']));
});

test('each keyword that follows a value is coloured there', async () => {
  for (const word of soft.filter((word) => !words.statementStarts.includes(word))) {
    for (const value of ['x', '3', '3 h', '5%', 'f(x)', 'x[1].y', '"s"', '`a b`', 'x /* c */']) {
      await checkKeywords(`«require» ${value} «${word}» y`);
    }
  }
});

test('a soft keyword that is used as a name is not coloured', async () => {
  for (const word of soft) {
    await checkKeywords(`
      «component» ${word}(${word}: rate, x = ${word}) {
        «fault» ${word} ~ f(${word}: ${word}) «repair» ${word} «dormant» ${word}
        «part» ${word}[${word}]: ${word}(${word}, ${word})
        «gate» ${word} = ${word} «and» «not» ${word}.${word} «or»
          ${word} «is» «not» ${word} «or» // ${word}
          ${word}(
            ${word},
            ${word} «or» ${word})
        «fails» «when» ${word}
        «task» ${word} «every» ${word} «offline» «uses» ${word} «replaces» ${word}, ${word} {
          «count» ${word}; «if» ${word} { «restore» ${word} «to» ${word} } «else» { «do» ${word} }
        }
      }
      «log» ${word} «from» "x" { ${word} = ${word} «when» ${word} }
      «study» ${word} «of» ${word} «under» ${word} + ${word} { «vary» ${word} «in» ${word} }`);
  }
});

test('an unfinished statement does not spoil the next', async () => {
  for (const broken of ['a «or»', 'any(a,', 'f(x: [1, 2', '"open', ')', '']) {
    await checkKeywords(`«gate» g = ${broken}\n«fault» f ~ x «repair» y\n«fails» «when» f`);
  }
});

test('values, names and comments have their scopes', async () => {
  const { tokens } = await tokenize(`/// doc
    component Tür(λ: rate) { /* fault
      */ fault \`RK «1»\` ~ weibull(shape: 1.5e-3, scale: 10_000 km) // part
      part 门[1 .. 2]: lib.Pump(p: 5%, r: 2 / h, e: failed); alarm a on x code "A""1" }`);
  const scopes = Object.fromEntries(tokens.map(({ text, scope }) => [text, scope]));
  const expected = {
    '/// doc': 'comment.line.documentation',
    'fault': 'storage.type',
    '// part': 'comment.line.double-slash',
    'Tür': 'entity.name.type',
    'λ': 'variable.parameter',
    'rate': 'support.type',
    '`RK «1»`': 'variable.other.member',
    '门': 'variable.other.member',
    'weibull': 'support.function',
    'shape': 'variable.parameter',
    '1.5e-3': 'constant.numeric',
    '10_000': 'constant.numeric',
    'km': 'constant.numeric.unit',
    '%': 'constant.numeric.unit',
    'h': 'constant.numeric.unit',
    '..': 'keyword.operator',
    'lib.Pump': 'entity.name.type',
    'failed': 'variable.language',
    '"A""1"': 'string.quoted.double',
  };
  for (const [text, scope] of Object.entries(expected)) assert.equal(scopes[text], scope, text);
});

function examples(): [string, string][] {
  const read = (path: string): [string, string] => [path, readFileSync(path, 'utf8')];
  const models = filesUnder(root, '.ftm').filter((path) => !path.includes('/bad/'));
  const blocks = filesUnder(root, '.md').map(read).flatMap(([path, page]) =>
    [...page.matchAll(/^```ftm\n([^]*?)^```/gm)].map(
      ([, block]): [string, string] => [path, block ?? ''],
    ));
  assert.ok(models.length > 0 && blocks.length > 0);
  return [...models.map(read), ...blocks];
}

test('in every example, each token has a scope, and no two values meet', async () => {
  const isName = (scope: string): boolean => /^(variable|entity|support\.function)/.test(scope);
  for (const [path, source] of examples()) {
    const { tokens, open } = await tokenize(source);
    assert.equal(open, 0, `${path} ends inside a statement`);
    for (const [index, token] of tokens.entries()) {
      const place = `${path}:${token.line}: ${token.text}`;
      const before = tokens[index - 1];
      assert.notEqual(token.scope, 'source', place);
      assert.ok(!isKeyword(token) || keywords.includes(token.text), place);
      // The language has a keyword or a sign between any two values; so here one was missed.
      const followsValue = before?.line === token.line &&
        (isName(before.scope) || /^(constant|string)|brackets\.end/.test(before.scope));
      assert.ok(!(followsValue && isName(token.scope)), place);
    }
  }
});
