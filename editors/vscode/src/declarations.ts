/** A study, component or train: what can be run or drawn. */
export interface Declaration {
  kind: 'study' | 'type';
  /** Without backquotes. */
  name: string;
  /** As it is written. */
  spelling: string;
  /** Of its keyword, in UTF-16 code units. */
  offset: number;
  /** A type with a parameter that has no default cannot stand alone. */
  needsArguments: boolean;
}

const comment = String.raw`//.*|/\*[^]*?(?:\*/|$)`;
const quoted = '"(?:[^"\\n]|"")*"|`(?:[^`\\n]|``)+`';
const word = String.raw`(?:\w|[^\0-\x7F\s])+`;
const tokenPattern = new RegExp(String.raw`${comment}|${quoted}|${word}|[=!<>]=|\S|\n`, 'gu');
const namePattern = new RegExp(`^(?:\`.+\`|${word})$`, 'u');

function unquoted(spelling: string): string {
  return spelling.startsWith('`') ? spelling.slice(1, -1).replaceAll('``', '`') : spelling;
}

/** `start` is the token after the type's name. */
function lacksDefault(tokens: string[], start: number): boolean {
  if (tokens[start] !== '(') return false;
  let depth = 0;
  let pending = false;
  for (let at = start; at < tokens.length && tokens[at] !== '{'; at++) {
    const token = tokens[at];
    if (token === '(' || token === '[') depth++;
    if (token === ')' || token === ']') depth--;
    if (depth === 0 || (depth === 1 && token === ',' && pending)) break;
    if (depth === 1 && token === ':') pending = true;
    if (depth === 1 && token === '=') pending = false;
  }
  return pending;
}

/** Works on broken text too, and without the language server. */
export function declarationsIn(text: string): Declaration[] {
  const matches = [...text.matchAll(tokenPattern)].filter(([token]) => !/^\/[/*]/.test(token));
  const tokens = matches.map(([token]) => token);
  const found: Declaration[] = [];
  for (const [at, match] of matches.entries()) {
    const keyword = match[0];
    if (!['study', 'component', 'train'].includes(keyword)) continue;
    const spelling = tokens[at + 1] ?? '';
    const startsStatement = ['\n', ';', '}'].includes(tokens[at - 1] ?? '\n');
    const follows = keyword === 'study' ? ['of'] : ['(', '{', '\n'];
    if (!startsStatement || !namePattern.test(spelling)) continue;
    if (!follows.includes(tokens[at + 2] ?? '')) continue;
    found.push({
      kind: keyword === 'study' ? 'study' : 'type',
      name: unquoted(spelling),
      spelling,
      offset: match.index,
      needsArguments: lacksDefault(tokens, at + 2),
    });
  }
  return found;
}
