// The words of grammar/Ftm.g4, by the place in which they are keywords. Anywhere else, all but the
// reserved ones are names.

/** Start a statement, and are followed by the name of a new type. */
export const typeDeclarations = ['component', 'train'];

/** Start a statement, and are followed by a new name. */
export const declarations = [
  'alarm', 'coach', 'const', 'crew', 'fault', 'gate', 'log', 'measure', 'param', 'part', 'place',
  'policy', 'study', 'task', 'transition',
];

/** Start any other statement. */
export const directives = [
  'accelerate', 'clear', 'common', 'cost', 'count', 'do', 'drop', 'else', 'exclusive', 'fails',
  'if', 'import', 'maximize', 'minimize', 'require', 'restore', 'sequence', 'trigger', 'usage',
  'vary',
];

/** Follow a value, and are followed by another. */
export const connectives = [
  'after', 'as', 'at', 'by', 'chance', 'code', 'detects', 'dormant', 'every', 'extends', 'for',
  'from', 'given', 'in', 'is', 'of', 'on', 'priority', 'repair', 'replaces', 'spurious', 'step',
  'takes', 'to', 'under', 'uses', 'weight', 'while', 'with',
];

/** Follow a value, and stand alone. */
export const flags = ['offline'];

export const operators = ['and', 'not', 'or', 'xor'];
export const conditionals = ['else', 'if', 'when'];
export const truths = ['false', 'true'];

export const reserved = [...operators, ...conditionals, ...truths];
export const statementStarts = [...typeDeclarations, ...declarations, ...directives];
export const keywords = [...new Set([...statementStarts, ...connectives, ...flags, ...reserved])];

// The rest are names to the parser.

export const builtIns = ['all', 'coaches', 'failed', 'forever'];
export const types = [
  'distance', 'event', 'law', 'list', 'log', 'money', 'number', 'probability', 'rate', 'text',
  'time',
];

/** Those that stand alone after a division, as in `3e-5 / h`. After a number, any name is one. */
export const divisors = [
  'day', 'h', 'hour', 'km', 'm', 'mi', 'mile', 'min', 'minute', 'month', 'ms', 's', 'second',
  'week', 'year',
];
