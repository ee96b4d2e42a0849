// The TextMate grammar. Keywords are soft, so a word's place decides its colour: the first word of
// a statement is a keyword, and after it values and keywords take turns. A rule for a value
// therefore stays open until the keyword that follows it.
import * as words from './words';

type Captures = Record<number, { name: string }>;

interface Rule {
  name?: string;
  include?: string;
  match?: string;
  begin?: string;
  end?: string;
  captures?: Captures;
  beginCaptures?: Captures;
  endCaptures?: Captures;
  patterns?: Rule[];
  applyEndPatternLast?: boolean;
}

const r = String.raw;
const letter = r`[\w[^\x00-\x7F]&&[^\s]]`;
const oneOf = (list: string[]): string => `(?<!${letter})(?:${list.join('|')})(?!${letter})`;
const quotedName = '`(?:[^`]|``)+`';
const name = r`(?:${quotedName}|(?!\d|${oneOf(words.reserved)})(?<!${letter})${letter}++)`;
const number = r`\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][+-]?\d+)?`;
const keyword = oneOf(words.keywords);

/** A line that can only be a new statement, so that an unfinished one does not swallow it. */
const freshLine =
  r`^(?=\s*(?:fails\s+when\b|${oneOf(words.statementStarts)}\s+(?!${keyword})(?:${name}|[\d"])))`;

const scope = (kind: string): { name: string } => ({ name: `${kind}.ftm` });
const groups = (...kinds: string[]): Captures =>
  Object.fromEntries(kinds.map((kind, index) => [index + 1, scope(kind)]));
const include = (rule: string): Rule => ({ include: `#${rule}` });
const token = (kind: string, match: string): Rule => ({ ...scope(kind), match });

/** In brackets, a line end is just space. */
type Place = 'line' | 'brackets';

/** A value, its suffixes, and the keyword after them. */
function value(place: Place, begin: string, ...kinds: string[]): Rule {
  return {
    begin,
    beginCaptures: groups(...kinds),
    end: r`(${oneOf(words.connectives)})|(?=\S)${place === 'line' ? '|$' : ''}`,
    endCaptures: groups('keyword.other'),
    applyEndPatternLast: true,
    patterns: [include('suffix')],
  };
}

function expression(place: Place): Rule[] {
  const quantity = r`(${number})(?:\s*(%|(?!${keyword})(?!\d)${letter}+))?`;
  const divisor = r`(?<=/|/ )(${oneOf(words.divisors)})(?!\s*[(\[.])`;
  return [
    include('comment'),
    include('operator'),
    token('keyword.control', oneOf(['else', 'if'])),
    value(place, quantity, 'constant.numeric', 'constant.numeric.unit'),
    value(place, '("(?:[^"]|"")*(?:"|$))', 'string.quoted.double'),
    value(place, `(${oneOf(words.truths)})`, 'constant.language'),
    value(place, r`(${name})(?=\s*\()`, 'support.function'),
    value(place, `(${oneOf(words.builtIns)})`, 'variable.language'),
    value(place, divisor, 'constant.numeric.unit'),
    value(place, `(${name})`, 'variable.other'),
    value(place, r`(?=[(\[])`),
  ];
}

/** A statement goes on after an operator, even on another line. */
function operator(kind: string, begin: string): Rule {
  return {
    begin: `(${begin})`,
    beginCaptures: groups(kind),
    end: r`${freshLine}|(?=\S)`,
    applyEndPatternLast: true,
    patterns: [include('comment')],
  };
}

function brackets(first: Rule[] = []): Rule {
  return {
    begin: r`([(\[])`,
    beginCaptures: groups('punctuation.section.brackets.begin'),
    end: r`([)\]])|(?=[{}])|${freshLine}`,
    endCaptures: groups('punctuation.section.brackets.end'),
    patterns: [...first, token('variable.parameter', r`${name}(?=\s*:)`), include('inBrackets')],
  };
}

function statement(begin: string, kind: string, first: Rule[] = []): Rule {
  return {
    begin: r`(${begin})[ \t]*`,
    beginCaptures: groups(kind),
    end: `(?=[;{}])|$|${freshLine}`,
    patterns: [...first, include('onLine')],
  };
}

const declared = (kind: string): Rule => value('line', r`\G(${name})`, kind);
const typeAfter = (before: string): Rule =>
  value('line', r`(?<=${before})(${name}(?:\.${name})*)`, 'entity.name.type');
const annotation = token('support.type', `(?<=:|: )${oneOf(words.types)}`);

function declaration(starts: string[], kind: string, ...more: Rule[]): Rule {
  return statement(oneOf(starts), 'storage.type', [declared(kind), ...more]);
}

const statements: Rule[] = [
  // A line of a `log` block starts with a name.
  statement(r`(?!fails\s+when)${name}(?=\s*=|\s+when\b)`, 'support.type.property-name'),
  statement(oneOf(words.typeDeclarations), 'storage.type', [
    token('entity.name.type', r`\G${name}`),
    brackets([annotation, token('variable.parameter', r`${name}(?=\s*=(?!=))`)]),
  ]),
  declaration(['const', 'param'], 'variable.other.constant', annotation),
  declaration(['coach', 'part'], 'variable.other.member', typeAfter(':|: ')),
  declaration(['policy', 'study'], 'entity.name.function', typeAfter(r`\bof |\bfor `)),
  declaration(['task'], 'entity.name.function'),
  declaration(words.declarations, 'variable.other.member'),
  statement(oneOf(words.directives), 'keyword.control'),
];

export const grammar = {
  name: 'ftm',
  scopeName: 'source.ftm',
  patterns: [
    include('comment'),
    token('punctuation.section.block', '[{}]'),
    token('punctuation.terminator', ';'),
    ...statements,
    // Without its keyword, a line is still read as values.
    statement(r`(?=[^\s;{}])`, 'meta.statement'),
  ],
  repository: {
    comment: {
      patterns: [
        token('comment.line.documentation', '///(?!/).*'),
        token('comment.line.double-slash', '//.*'),
        { ...scope('comment.block'), begin: r`/\*`, end: r`\*/` },
      ],
    },
    operator: {
      patterns: [
        operator('keyword.other', oneOf(['when'])),
        operator('keyword.operator.expression', oneOf(words.operators)),
        operator('keyword.operator', r`->|\.\.|[=!<>]=|[-+*/^<>=~]`),
        operator('punctuation.separator', '[,:]'),
      ],
    },
    suffix: {
      patterns: [
        include('comment'),
        token('keyword.other', oneOf(words.flags)),
        { match: r`(\.)(${name})`, captures: groups('punctuation.accessor', 'variable.other') },
        brackets(),
      ],
    },
    onLine: { patterns: expression('line') },
    inBrackets: { patterns: expression('brackets') },
  },
};
