#pragma once

#include "frontend/source/code.h"

// E01xx: files, text and syntax.
namespace ftm::frontend::codes {

extern const Code unreadable_file;
extern const Code not_text;
extern const Code stray_character;
extern const Code unclosed_text;
extern const Code malformed_number;
extern const Code unbalanced_bracket;
extern const Code unexpected_token;
extern const Code reserved_word;
extern const Code misplaced_statement;
extern const Code repeated_clause;
extern const Code nested_too_deeply;
extern const Code ambiguous_expression;
extern const Code unformattable;
extern const Code guessed_encoding;
extern const Code doubtful_comma;

CodeTable text_family();

}  // namespace ftm::frontend::codes
