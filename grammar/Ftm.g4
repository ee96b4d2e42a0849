// The statements of the .ftm language.
//
// Tokens come from frontend/syntax/scan.cpp, which finds keywords and signs in this grammar's
// vocabulary. frontend/syntax/layout.cpp cuts them into statements, drops a comma before a closing
// bracket, and folds each `{ ... }` into one BLOCK, whose statements are parsed in their turn. So
// an error never spreads past its statement, and parse trees stay small.
//
// Keep decisions LL(1): ANTLR compiles those to a switch, and the others to a slow start.
grammar Ftm;

tokens { NAME, QUOTED_NAME, NUMBER, STRING, BLOCK }

// A statement of each kind of block

declaration : (importLine | constant | param | component | policy | study | log) EOF ;

member
  : ( constant | fault | gate | part | failsWhen | alarm | accelerate | trigger | restriction
    | common | task | crew | runningCost | usage | place | transition
    ) EOF
  ;

policyMember : (task | crew | runningCost | drop) EOF ;

action : (restore | pay | count | clear | request | decision) EOF ;

studyLine : (measure | require | vary | objective) EOF ;

logLine : name ('=' expressions ('when' when=expression)? | 'when' when=expression) EOF ;

// Values on the command line

loneExpression : expression EOF ;
loneSetting : path '=' expression EOF ;
loneTypeUse : typeUse EOF ;
lonePolicies : policies EOF ;

// Declarations

importLine : 'import' (file=STRING | path) ('as' name)? ;
constant : 'const' name annotation? '=' expression ;
param : 'param' name (annotation paramValue? | paramValue) ;
paramValue : ('=' | uncertain='~') expression ;
annotation : ':' name ;

// The block holds members.
component : ('component' | train='train') name ('(' (parameter (',' parameter)*)? ')')? BLOCK ;
parameter : name (annotation ('=' expression)? | '=' expression) ;

// The block holds policyMembers.
policy
  : 'policy' name ('for' type=path ('extends' base=path)? | 'extends' base=path ('for' type=path)?)
    BLOCK
  ;

// The block holds studyLines.
study : 'study' name 'of' typeUse ('under' policies)? BLOCK ;
policies : policySum (',' policySum)* ;
policySum : path ('+' path)* ;

// The block holds logLines.
log : 'log' name 'from' expressions BLOCK ;

typeUse : path arguments? ;
path : name ('.' name)* ;

// Members. Options come in any order.

fault : 'fault' name size? '~' expression faultOption* ;
faultOption : ('dormant' | 'repair') expression ;
size : '[' expression ']' ;

gate : 'gate' name '=' expression ;
part : ('part' | coach='coach') name size? ':' typeUse ;
failsWhen : 'fails' 'when' expression ;

alarm : 'alarm' name 'on' expression alarmOption* ;
alarmOption : ('detects' | 'after' | 'spurious') expression | 'code' alarmCode ;
alarmCode : name | STRING | NUMBER NAME? ;

accelerate : 'accelerate' expressions 'by' speed=expression ('when' when=expression)? ;
trigger : 'trigger' expressions 'when' when=expression ('chance' chance=expression)? ;
restriction : ('sequence' | exclusive='exclusive') expressions ;
common : 'common' expressions '~' expression ;

// The block holds actions.
task : 'task' name taskOption* BLOCK ;
taskOption
  : ('every' | 'from' | 'when' | 'takes' | 'uses') expression
  | 'offline'
  | 'replaces' expressions
  ;

crew : 'crew' name ':' expression ;
runningCost : 'cost' rate=expression ('while' condition=expression)? ;
usage : 'usage' expression ;
drop : 'drop' name (',' name)* ;

place : 'place' name '=' expression ;
transition : 'transition' name ':' inputs=expressions? '->' outputs=expressions? transitionOption* ;
transitionOption : ('~' | 'when' | 'weight' | 'priority') expression ;

// Actions. In `restore all`, `all` is parsed as a name.

restore : 'restore' expressions ('to' expression)? ;
pay : 'cost' expression ;
count : 'count' name ;
clear : 'clear' expressions ;
request : 'do' expression ;
decision : 'if' expression then=BLOCK ('else' (otherwise=BLOCK | decision))? ;

// Lines of studies

measure : 'measure' name '=' expression ;
require : 'require' expression ;
vary : 'vary' path 'in' expression ;
objective : ('minimize' | maximize='maximize') expression ;

// Expressions, loosest first. A chain of one operator is a loop, so its length costs no stack.

expressions : items+=expression (',' items+=expression)* ;

expression : value=range qualifiers+=qualifier* ;
qualifier
  : 'with' '(' setting (',' setting)* ')'
  | 'given' '(' observation (',' observation)* ')'
  ;
setting : name ':' expression ;
observation : event=expression 'at' time=expression ;

range : from=disjunction ('..' to=disjunction ('step' step=disjunction)?)? ;
disjunction : operands+=parity ('or' operands+=parity)* ;
parity : operands+=conjunction ('xor' operands+=conjunction)* ;
conjunction : operands+=negation ('and' operands+=negation)* ;
negation : 'not' negated=negation | plain=comparison ;
comparison
  : left=sum
    ( relation=('==' | '!=' | '<' | '<=' | '>' | '>=') right=sum
    | 'is' negated='not'? phase=name
    )?
  ;
sum : operands+=product (signs+=('+' | '-') operands+=product)* ;
product : operands+=factor (signs+=('*' | '/') operands+=factor)* ;
factor : '-' negated=factor | base=primary suffixes+=suffix* ('^' exponent=factor)? ;
suffix : '.' field=name | '[' ('*' | index=expression) ']' ;

primary
  : number=NUMBER (percent='%' | unit=NAME)?
  | word=name call=arguments?
  | '(' inner=expression ')'
  | list='[' items=expressions? ']'
  | truth=('true' | 'false')
  | STRING
  ;

arguments : '(' (items+=argument (',' items+=argument)*)? ')' ;
// Before a colon, only a name is accepted.
argument : first=expression (':' value=expression)? ;

// Every keyword but `and else false if not or true when xor`.
name
  : NAME | QUOTED_NAME
  | 'accelerate' | 'after' | 'alarm' | 'as' | 'at' | 'by' | 'chance' | 'clear' | 'coach' | 'code'
  | 'common' | 'component' | 'const' | 'cost' | 'count' | 'crew' | 'detects' | 'do' | 'dormant'
  | 'drop' | 'every' | 'exclusive' | 'extends' | 'fails' | 'fault' | 'for' | 'from' | 'gate'
  | 'given' | 'import' | 'in' | 'is' | 'log' | 'maximize' | 'measure' | 'minimize' | 'of'
  | 'offline' | 'on' | 'param' | 'part' | 'place' | 'policy' | 'priority' | 'repair' | 'replaces'
  | 'require' | 'restore' | 'sequence' | 'spurious' | 'step' | 'study' | 'takes' | 'task' | 'to'
  | 'train' | 'transition' | 'trigger' | 'under' | 'usage' | 'uses' | 'vary' | 'weight' | 'while'
  | 'with'
  ;
