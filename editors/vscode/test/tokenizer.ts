// VS Code's own tokenizer, on the grammar as it is packaged.
import { readFileSync } from 'node:fs';
import { createOnigScanner, createOnigString, loadWASM } from 'vscode-oniguruma';
import { type IGrammar, INITIAL, parseRawGrammar, Registry } from 'vscode-textmate';

export interface Token {
  text: string;
  line: number;
  /** The innermost, without `.ftm`. */
  scope: string;
}

async function load(): Promise<IGrammar> {
  await loadWASM(readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm')));
  const path = 'dist/ftm.tmLanguage.json';
  const grammar = await new Registry({
    onigLib: Promise.resolve({ createOnigScanner, createOnigString }),
    loadGrammar: () => Promise.resolve(parseRawGrammar(readFileSync(path, 'utf8'), path)),
  }).loadGrammar('source.ftm');
  if (grammar === null) throw new Error(`${path} is not the grammar of source.ftm`);
  return grammar;
}

const loaded = load();

/** The tokens that are not space, and how many rules are still open at the end. */
export async function tokenize(source: string): Promise<{ tokens: Token[]; open: number }> {
  const grammar = await loaded;
  const tokens: Token[] = [];
  let stack = INITIAL;
  for (const [index, line] of source.split(/\r?\n/).entries()) {
    const result = grammar.tokenizeLine(line, stack);
    stack = result.ruleStack;
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      const text = line.slice(startIndex, endIndex).trim();
      const scope = (scopes.at(-1) ?? '').replace(/\.ftm$/, '');
      if (text !== '') tokens.push({ text, line: index + 1, scope });
    }
  }
  return { tokens, open: stack.depth - 1 };
}

export function isKeyword({ text, scope }: Token): boolean {
  return /^[a-z]/.test(text) && /^(keyword|storage|constant\.language)/.test(scope);
}
