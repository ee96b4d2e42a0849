#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "editors/lsp/names/mentions.h"
#include "frontend/program.h"
#include "frontend/syntax/scan.h"

namespace ftm::lsp {

/// One file with all that it imports, at one moment. Each part is worked out when it is first asked
/// for. No field data is read.
class Analysis {
 public:
  /// The lints search the project for importers, which the trial of an edit can do without.
  enum class Lints { Off, On };

  Analysis(const std::string& path, frontend::Buffers buffers, Lints lints = Lints::Off);

  const frontend::Program& program() const { return program_; }
  const frontend::Sources& sources() const { return program_.sources(); }
  const frontend::Module& main() const { return program_.modules().main(); }

  /// 0 if it could not be read as text.
  ir::FileId file() const { return main().file.id; }
  std::string_view text() const { return file() == 0 ? "" : sources().text(file()); }
  bool is_ftm(ir::FileId file) const;
  /// See `frontend::file_identity`.
  const std::string& identity(ir::FileId file) const { return identities_.at(file - 1); }
  bool reads(const std::string& identity) const;
  bool lacks_an_import() const;

  const std::vector<frontend::Diagnostic>& diagnostics();

  const Names& names();
  const std::vector<Mention>& mentions();
  /// Those of the name that the offset is in or at the end of.
  std::span<const Mention> mentions_at(std::uint32_t offset);

  /// With their braces paired.
  const std::vector<syntax::Token>& tokens();

 private:
  frontend::Program program_;
  Lints lints_;
  std::vector<std::string> identities_;
  std::optional<std::vector<frontend::Diagnostic>> diagnostics_;
  std::unique_ptr<Names> names_;
  std::vector<Mention> mentions_;
  std::optional<std::vector<syntax::Token>> tokens_;
};

}  // namespace ftm::lsp
