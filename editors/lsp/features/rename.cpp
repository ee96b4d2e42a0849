#include "editors/lsp/features/rename.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include <fmt/core.h>

#include "editors/lsp/features/references.h"
#include "frontend/source/codes/names.h"
#include "frontend/syntax/parse.h"
#include "frontend/syntax/print.h"

namespace ftm::lsp {
namespace {

/// `door.ftm:4`
std::string short_place(const Analysis& analysis, ir::Span span) {
  if (!span.known()) return "the model";
  const frontend::Sources& sources = analysis.sources();
  return fmt::format("{}:{}", std::filesystem::path(sources.path(span.file)).filename().string(),
                     sources.position(span.file, span.begin).line);
}

void refuse_foreign(const Project& project, const Analysis& analysis, ir::Span span,
                    std::string_view name) {
  if (!analysis.is_ftm(span.file)) {
    throw Refusal(fmt::format("`{}` comes from a tree in another format", name));
  }
  if (project.is_library(analysis.identity(span.file))) {
    throw Refusal(fmt::format("`{}` belongs to the standard library", name));
  }
}

std::string plain_name(std::string wanted) {
  wanted.erase(0, wanted.find_first_not_of(' '));
  wanted.erase(wanted.find_last_not_of(' ') + 1);
  if (wanted.size() > 1 && wanted.starts_with('`') && wanted.ends_with('`')) {
    wanted = syntax::Token{.text = wanted, .kind = syntax::Token::Kind::QuotedName}.unquoted();
  }
  if (wanted.empty()) throw Refusal("a name cannot be empty");
  if (std::ranges::any_of(wanted, [](unsigned char byte) { return byte < ' '; })) {
    throw Refusal("a name cannot hold a line end or another control character");
  }
  return wanted;
}

/// A statement with a syntax error has no mentions, so the name would stay as it is there.
void refuse_broken(const Analysis& analysis, const std::set<Spot>& renamed, std::string_view name) {
  for (ir::FileId file = 1; file <= analysis.sources().count(); ++file) {
    if (!analysis.is_ftm(file)) continue;
    frontend::Diagnostics found;
    syntax::parse_file(analysis.sources(), file, found);
    if (!found.has_errors()) continue;
    const ir::Span error =
        std::ranges::find(found.all(), frontend::Severity::Error, &frontend::Diagnostic::severity)
            ->primary.span;
    for (const syntax::Token& token : syntax::scan(analysis.sources(), file, found)) {
      if (token.unquoted() != name || renamed.contains(spot_of(analysis, token.span))) continue;
      throw Refusal(fmt::format("mend the syntax error at {} first: it may hide a use of `{}`",
                                short_place(analysis, error), name));
    }
  }
}

/// The same new spelling in many places.
class Respelling {
 public:
  Respelling(const std::vector<Reference>& references, std::string spelling)
      : spelling_(std::move(spelling)) {
    for (const auto& [analysis, span, declares] : references) {
      File& file = files_[analysis->identity(span.file)];
      file.old = analysis->sources().text(span.file);
      file.text.append(file.old.substr(file.end, span.begin - file.end)).append(spelling_);
      file.end = span.end;
      file.ends[span.end] = static_cast<std::uint32_t>(file.text.size());
    }
  }

  frontend::Buffers applied(frontend::Buffers buffers) const {
    for (const auto& [identity, file] : files_) {
      buffers[identity] = file.text + std::string(file.old.substr(file.end));
    }
    return buffers;
  }

  Spot moved(Spot spot) const {
    const auto file = files_.find(spot.file);
    if (file == files_.end()) return spot;
    auto last = file->second.ends.upper_bound(spot.offset);
    if (last-- != file->second.ends.begin())
      spot.offset = last->second + (spot.offset - last->first);
    return spot;
  }

 private:
  struct File {
    std::string_view old;
    /// The new text, up to `end` in the old one.
    std::string text;
    std::uint32_t end = 0;
    /// Where each name ended, and ends now.
    std::map<std::uint32_t, std::uint32_t> ends;
  };

  std::string spelling_;
  std::map<std::string, File> files_;
};

std::vector<const frontend::Diagnostic*> new_errors(Analysis& before, Analysis& after) {
  std::map<const frontend::Code*, int> known;
  for (const frontend::Diagnostic& old : before.diagnostics()) ++known[old.code];
  std::vector<const frontend::Diagnostic*> errors;
  for (const frontend::Diagnostic& one : after.diagnostics()) {
    if (one.severity == frontend::Severity::Error && known[one.code]-- <= 0) errors.push_back(&one);
  }
  return errors;
}

[[noreturn]] void refuse_error(const Analysis& after, const frontend::Diagnostic& error,
                               std::string_view name) {
  throw Refusal(fmt::format("the name `{}` would cause an error at {}: {}", name,
                            short_place(after, error.primary.span), error.message));
}

void refuse_new_meanings(Analysis& before, Analysis& after, const Respelling& respelling,
                         std::string_view name) {
  const auto refuse = [&](const Analysis& analysis, ir::Span span) {
    throw Refusal(fmt::format("the name `{}` would change what `{}` stands for at {}", name,
                              analysis.sources().text(span), short_place(analysis, span)));
  };
  std::map<std::pair<Spot, Spot>, ir::Span> links;
  for (const auto& [span, definition] : before.mentions()) {
    if (!definition->span.known()) continue;
    links[{respelling.moved(spot_of(before, span)),
           respelling.moved(spot_of(before, definition->span))}] = span;
  }
  std::set<std::pair<Spot, Spot>> kept;
  for (const auto& [span, definition] : after.mentions()) {
    if (!definition->span.known()) continue;
    const auto link = kept.emplace(spot_of(after, span), spot_of(after, definition->span)).first;
    if (!links.contains(*link)) refuse(after, span);
  }
  for (const auto& [link, span] : links) {
    if (!kept.contains(link)) refuse(before, span);
  }
}

}  // namespace

const Mention& name_to_rename(const Project& project, Analysis& analysis, std::uint32_t offset) {
  const std::span<const Mention> mentions = analysis.mentions_at(offset);
  const Definition* definition = mentions.empty() ? nullptr : mentions.front().definition;
  if (definition == nullptr || definition->role == Role::File ||
      definition->role == Role::Failure) {
    throw Refusal("only a name that the model declares can be renamed");
  }
  if (definition->role == Role::Broken) {
    throw Refusal(fmt::format("mend the declaration of `{}` at {} first", definition->name,
                              short_place(analysis, definition->span)));
  }
  for (const Mention& mention : mentions) {
    refuse_foreign(project, analysis, mention.definition->span, definition->name);
  }
  return mentions.front();
}

std::map<std::string, std::vector<TextEdit>> rename(Project& project, Analysis& analysis,
                                                    std::uint32_t offset, std::string wanted) {
  const Mention& mention = name_to_rename(project, analysis, offset);
  const std::string_view old = mention.definition->name;
  const std::string name = plain_name(std::move(wanted));
  if (name == old) return {};
  // Without its quotes, `restore all` would mean every fault.
  const std::string spelling = name == "all" ? "`all`" : syntax::quote_name(name);

  const References references = find_references(project, analysis, mention);
  std::set<Spot> spots;
  std::map<std::string, std::vector<TextEdit>> edits;
  for (const auto& [model, span, declares] : references.all) {
    refuse_foreign(project, *model, span, old);
    spots.insert(spot_of(*model, span));
    Location place = project.locate(*model, span);
    edits[std::move(place.uri)].push_back({place.range, spelling});
  }
  const Respelling respelling(references.all, spelling);
  const frontend::Buffers buffers = respelling.applied(project.buffers());
  for (const std::shared_ptr<Analysis>& before : references.analyses) {
    refuse_broken(*before, spots, old);
    Analysis after(before->sources().path(before->file()), buffers);
    const std::vector<const frontend::Diagnostic*> errors = new_errors(*before, after);
    for (const frontend::Diagnostic* error : errors) {
      if (error->code == &frontend::codes::duplicate_name) refuse_error(after, *error, name);
    }
    refuse_new_meanings(*before, after, respelling, name);
    if (!errors.empty()) refuse_error(after, *errors.front(), name);
  }
  return edits;
}

}  // namespace ftm::lsp
