#include "frontend/source/codes/text.h"

namespace ftm::frontend::codes {

const Code unreadable_file{
    "E0101", "a file cannot be read",
    "The file is missing, is a folder, may not be read, or is larger than 256 MB. A path on the "
    "command line starts from the current folder, and a path in an `import` from the folder of the "
    "importing file."};

const Code not_text{
    "E0102", "a file is not text",
    "A model is plain text in UTF-8, UTF-16 or Windows-1252. This file holds something else, such "
    "as a word processor's document or an archive, or it is damaged. Save it as plain text in "
    "UTF-8."};

const Code stray_character{
    "E0103", "a character has no meaning here",
    "Text pasted from a document often brings typographic quotes, dashes and spaces that only look "
    "like the plain ones. Operators of other languages are words here: `and`, `or`, `not`. A name "
    "may hold any character if it stands between backquotes.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  fails when motor || seal
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fault seal ~ exponential(rate: 2e-4 / h)
  fails when motor or seal
})"};

const Code unclosed_text{
    "E0104", "a comment, string or quoted name is not closed",
    "A comment that starts with `/*` ends with `*/`. A string in double quotes, and a name in "
    "backquotes, ends on the line where it starts.",
    "const `RK-BB 1 = 2", "const `RK-BB 1` = 2"};

const Code malformed_number{
    "E0105", "a number is malformed",
    "Numbers are written `12`, `0.5`, `3e-4`, `10_000` or `95%`. The decimal mark is a point, and "
    "`_` groups digits. The size of a number other than 0 lies between 1e-307 and 1e308.",
    "const share = 0,5", "const share = 0.5"};

const Code unbalanced_bracket{
    "E0106", "brackets do not match",
    "Each `(`, `[` and `{` needs its closing partner. A statement goes on over line ends for as "
    "long as a `(` or `[` is open.",
    "const periods = [1 month, 3 months", "const periods = [1 month, 3 months]"};

const Code unexpected_token{
    "E0107", "a statement does not have the expected form",
    "The message says what could stand at this place. A statement ends at the end of its line or "
    "at `;`. To go on in the next line, end the line with an operator or a comma, or put the "
    "expression in parentheses.",
    R"(component Pump {
  fault motor = exponential(rate: 1e-4 / h)
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
})"};

const Code reserved_word{
    "E0108", "a reserved word is used as a name",
    "The words `and`, `or`, `xor`, `not`, `if`, `else`, `when`, `true` and `false` are reserved. "
    "All other words, `cost` and `repair` among them, can be names. Choose another name, or put "
    "this one in backquotes.",
    "const when = 3 months", "const `when` = 3 months"};

const Code misplaced_statement{
    "E0109", "a statement is unknown, or stands in the wrong place",
    "A file holds imports, constants, parameters, components, trains, policies and studies. "
    "Faults, "
    "gates and parts belong in a component, actions in a task, and measures in a study.",
    "fault motor ~ exponential(rate: 1e-4 / h)",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h)
  fails when motor
})"};

const Code repeated_clause{
    "E0110", "an option is given twice",
    "Each option of a fault, alarm, task or transition is given at most once. A task is due either "
    "`every` period or `when` an event starts; for both, let a second task start it with `do`.",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h) repair 2 h repair 6 h
  fails when motor
})",
    R"(component Pump {
  fault motor ~ exponential(rate: 1e-4 / h) repair 6 h
  fails when motor
})"};

const Code nested_too_deeply{
    "E0111", "text is nested too deeply",
    "Brackets, blocks and operators can be nested 200 levels deep. Give the inner parts names of "
    "their own with `gate` or `const`. A chain such as `a or b or c` is one level, however long."};

const Code ambiguous_expression{
    "E0112", "an expression can be read in two ways",
    "Comparisons do not chain: write `a < b and b < c`. A power after a number with a unit could "
    "apply to both, as in `(3 h)^2`, or to the unit alone, as in `3 * h^2`.",
    "const area = 3 km^2", "const area = 3 * km^2"};

const Code unformattable{
    "E0120", "a file cannot be formatted safely",
    "The formatter leaves a file alone unless the new text has the same tree and the same "
    "comments. It also stops at a comma that may be a decimal mark (W0102), since a space after it "
    "would end the warning and keep the wrong number."};

const Code guessed_encoding{
    "W0101", "a file is not in UTF-8",
    "The file is neither UTF-8 nor UTF-16 and does not name its encoding, so it is read as "
    "Windows-1252. If it was saved in another code page, names and descriptions show the wrong "
    "letters. Save it as UTF-8."};

const Code doubtful_comma{"W0102", "a comma may have been meant as a decimal mark",
                          "A comma always parts two values, so `[0,5, 2]` has three. Here one "
                          "comma stands between digits "
                          "while another is followed by a space, which suggests a fraction.",
                          "const shares = [0,5, 2]", "const shares = [0.5, 2]"};

CodeTable text_family() {
  return {&unreadable_file,     &not_text,           &stray_character,   &unclosed_text,
          &malformed_number,    &unbalanced_bracket, &unexpected_token,  &reserved_word,
          &misplaced_statement, &repeated_clause,    &nested_too_deeply, &ambiguous_expression,
          &unformattable,       &guessed_encoding,   &doubtful_comma};
}

}  // namespace ftm::frontend::codes
