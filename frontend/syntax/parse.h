#pragma once

#include <optional>
#include <vector>

#include "frontend/source/diagnostic.h"
#include "frontend/source/sources.h"
#include "frontend/syntax/tree.h"

namespace ftm::frontend::syntax {

/// Always gives a tree; a statement with a syntax error becomes `Broken`.
File parse_file(const Sources& sources, ir::FileId file, Diagnostics& diagnostics);

// The rest read a whole source that came from the command line, and give nothing after an error.

/// For `--measure`.
std::optional<Expr> parse_expression(const Sources& sources, ir::FileId file,
                                     Diagnostics& diagnostics);

struct Setting {
  Path parameter;
  Expr value;
};

/// For `--set NAME=VALUE`.
std::optional<Setting> parse_setting(const Sources& sources, ir::FileId file,
                                     Diagnostics& diagnostics);

/// For `--of Type(args)`.
std::optional<TypeUse> parse_type_use(const Sources& sources, ir::FileId file,
                                      Diagnostics& diagnostics);

/// For `--under a, b + c`.
std::optional<std::vector<PolicySum>> parse_policies(const Sources& sources, ir::FileId file,
                                                     Diagnostics& diagnostics);

}  // namespace ftm::frontend::syntax
