#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

#include "editors/lsp/features/completion.h"
#include "editors/lsp/features/facts.h"
#include "editors/lsp/features/fixes.h"
#include "editors/lsp/features/formatting.h"
#include "editors/lsp/features/hover.h"
#include "editors/lsp/features/outline.h"
#include "editors/lsp/features/references.h"
#include "editors/lsp/features/rename.h"
#include "editors/lsp/protocol/wire.h"

namespace ftm::lsp {
namespace {

/// A request about one document.
struct Asked {
  Project& project;
  const Client& client;
  const Json& params;
  std::string uri;
  Analysis& analysis;

  std::uint32_t offset() const {
    return static_cast<std::uint32_t>(
        offset_in(analysis.text(), position_from(params.at("position"))));
  }
  Json range(ir::Span span) const { return encoded(range_of(analysis.sources(), span)); }
};

/// The protocol's numbers for `SymbolKind` and `CompletionItemKind`.
struct Icons {
  int symbol;
  int completion;
};

Icons icons_of(Role role) {
  switch (role) {
    case Role::File:
    case Role::Log: return {1, 17};
    case Role::Alias: return {2, 9};
    case Role::Constant: return {14, 21};
    case Role::Param:
    case Role::Parameter: return {13, 6};
    case Role::Component: return {5, 7};
    case Role::Policy: return {11, 8};
    // Only a study is an event, so that an editor can offer to run it.
    case Role::Study: return {24, 23};
    case Role::Fault: return {8, 5};
    case Role::Gate:
    case Role::Failure: return {25, 24};
    case Role::Part: return {19, 10};
    case Role::Alarm: return {17, 23};
    case Role::Place: return {16, 6};
    case Role::Transition:
    case Role::Task: return {6, 2};
    case Role::Crew: return {23, 22};
    case Role::Phase:
    case Role::Label: return {22, 20};
    case Role::Measure: return {12, 3};
    case Role::Broken: break;
  }
  return {21, 1};
}

int completion_icon(const Suggestion& suggestion) {
  switch (suggestion.kind) {
    case Suggestion::Kind::Keyword: return 14;
    case Suggestion::Kind::Function: return 3;
    case Suggestion::Kind::Argument: return 10;
    case Suggestion::Kind::Unit: return 11;
    case Suggestion::Kind::Type: return 25;
    case Suggestion::Kind::Field: return 5;
    case Suggestion::Kind::Library: return 9;
    case Suggestion::Kind::Declared: break;
  }
  return icons_of(suggestion.role).completion;
}

Json markup(const std::string& markdown) { return {{"kind", "markdown"}, {"value", markdown}}; }

Json on_hover(const Asked& asked) {
  const std::optional<Hover> hover = hover_at(asked.analysis, asked.offset());
  if (!hover) return nullptr;
  return {{"contents", markup(hover->markdown)}, {"range", asked.range(hover->span)}};
}

Json on_definition(const Asked& asked) {
  const std::vector<Location> found =
      find_definitions(asked.project, asked.analysis, asked.offset());
  return found.empty() ? Json() : encoded(found);
}

Json on_references(const Asked& asked) {
  const std::span<const Mention> mentions = asked.analysis.mentions_at(asked.offset());
  Json list = Json::array();
  if (mentions.empty() || mentions.front().definition->role == Role::File) return list;
  const bool uses_only = part_of(asked.params, "/context/includeDeclaration") == false;
  const References found = find_references(asked.project, asked.analysis, mentions.front());
  for (const auto& [analysis, span, declares] : found.all) {
    if (!declares || !uses_only) list.push_back(encoded(asked.project.locate(*analysis, span)));
  }
  return list;
}

Json on_highlight(const Asked& asked) {
  const std::span<const Mention> here = asked.analysis.mentions_at(asked.offset());
  Json list = Json::array();
  ir::Span last;
  for (const Mention& mention : asked.analysis.mentions()) {
    if (mention.span.file != asked.analysis.file() || mention.span == last) continue;
    if (std::ranges::count(here, mention.definition, &Mention::definition) == 0) continue;
    last = mention.span;
    list.push_back({{"range", asked.range(last)}, {"kind", mention.declares() ? 3 : 2}});
  }
  return list;
}

Json on_prepare_rename(const Asked& asked) {
  const Mention& mention = name_to_rename(asked.project, asked.analysis, asked.offset());
  return {{"range", asked.range(mention.span)}, {"placeholder", mention.definition->name}};
}

Json on_rename(const Asked& asked) {
  Json changes = Json::object();
  for (const auto& [uri, edits] :
       rename(asked.project, asked.analysis, asked.offset(), asked.params.at("newName"))) {
    changes[uri] = encoded(edits);
  }
  return {{"changes", std::move(changes)}};
}

Json on_completion(const Asked& asked) {
  const Completion completion = completion_at(asked.analysis, asked.offset());
  const Json word = asked.range(completion.word);
  const bool is_quoted = asked.analysis.sources().text(completion.word).starts_with('`');
  Json items = Json::array();
  for (const Suggestion& suggestion : completion.suggestions) {
    Json item{{"label", suggestion.label},
              {"kind", completion_icon(suggestion)},
              {"sortText", fmt::format("{:07}", items.size())},
              {"filterText", is_quoted ? '`' + suggestion.label + '`' : suggestion.label},
              {"textEdit", {{"range", word}, {"newText", suggestion.text}}}};
    if (!suggestion.detail.empty()) item["detail"] = suggestion.detail;
    if (!suggestion.doc.empty()) item["documentation"] = markup(as_markdown(suggestion.doc));
    items.push_back(std::move(item));
  }
  return {{"isIncomplete", false}, {"items", std::move(items)}};
}

void add_symbols(const Asked& asked, const std::vector<Heading>& headings, Json& list) {
  for (const auto& [definition, name, detail, extent, children] : headings) {
    Json symbol{{"name", name}, {"kind", icons_of(definition->role).symbol}};
    if (asked.client.nests_symbols) {
      symbol["detail"] = detail;
      symbol["range"] = asked.range(extent);
      symbol["selectionRange"] = asked.range(definition->span);
      add_symbols(asked, children, symbol["children"] = Json::array());
    } else {
      symbol["location"] = {{"uri", asked.uri}, {"range", asked.range(extent)}};
      if (definition->parent != nullptr) symbol["containerName"] = definition->parent->name;
    }
    list.push_back(std::move(symbol));
    if (!asked.client.nests_symbols) add_symbols(asked, children, list);
  }
}

Json on_outline(const Asked& asked) {
  Json list = Json::array();
  add_symbols(asked, outline_of(asked.analysis), list);
  return list;
}

Json on_formatting(const Asked& asked) {
  const Document* document = asked.project.find(asked.uri);
  if (document == nullptr) throw Refusal("only an open document can be formatted");
  const std::optional<std::vector<TextEdit>> edits = formatting_of(*document);
  return edits ? encoded(*edits) : Json();
}

Json on_code_action(const Asked& asked) {
  // Each fix costs a check of the model.
  constexpr int most_diagnostics = 20;
  const Range wanted = range_from(asked.params.at("range"));
  const Json& kinds = part_of(asked.params, "/context/only");
  Json actions = Json::array();
  if (kinds.is_array() && std::find(kinds.begin(), kinds.end(), "quickfix") == kinds.end()) {
    return actions;
  }
  int seen = 0;
  for (const frontend::Diagnostic& diagnostic : asked.analysis.diagnostics()) {
    if (diagnostic.primary.span.file != asked.analysis.file()) continue;
    const Problem problem = problem_of(asked.project, asked.analysis, diagnostic);
    // By lines, as some editors ask only for the place of the cursor.
    if (problem.range.end.line < wanted.start.line || wanted.end.line < problem.range.start.line)
      continue;
    if (++seen > most_diagnostics) break;
    for (const frontend::Fix& fix : fixes_for(asked.analysis, diagnostic)) {
      Json changes = Json::object();
      for (const auto& [span, text] : fix.edits) {
        const Location place = asked.project.locate(asked.analysis, span);
        changes[place.uri].push_back(encoded(TextEdit{place.range, text}));
      }
      actions.push_back({{"title", fix.title},
                         {"kind", "quickfix"},
                         {"diagnostics", Json::array({encoded(problem)})},
                         {"edit", {{"changes", std::move(changes)}}}});
    }
  }
  return actions;
}

using Handler = std::pair<std::string_view, Json (*)(const Asked&)>;

constexpr auto handlers = std::to_array<Handler>({
    {"textDocument/hover", on_hover},
    {"textDocument/definition", on_definition},
    {"textDocument/references", on_references},
    {"textDocument/documentHighlight", on_highlight},
    {"textDocument/prepareRename", on_prepare_rename},
    {"textDocument/rename", on_rename},
    {"textDocument/completion", on_completion},
    {"textDocument/documentSymbol", on_outline},
    {"textDocument/formatting", on_formatting},
    {"textDocument/codeAction", on_code_action},
});

}  // namespace

Json feature_capabilities() {
  return {{"hoverProvider", true},
          {"definitionProvider", true},
          {"referencesProvider", true},
          {"documentHighlightProvider", true},
          {"renameProvider", {{"prepareProvider", true}}},
          {"completionProvider", {{"triggerCharacters", Json::array({".", "(", "~"})}}},
          {"documentSymbolProvider", true},
          {"documentFormattingProvider", true},
          {"codeActionProvider", {{"codeActionKinds", Json::array({"quickfix"})}}}};
}

Json answer(Project& project, const Client& client, std::string_view method, const Json& params) {
  const auto* const handler = std::ranges::find(handlers, method, &Handler::first);
  if (handler == handlers.end()) {
    throw ProtocolError(ErrorCode::MethodNotFound, fmt::format("there is no method `{}`", method));
  }
  const std::string uri = document_uri(params);
  const std::shared_ptr<Analysis> analysis = project.analysis(uri);
  return handler->second({project, client, params, uri, *analysis});
}

}  // namespace ftm::lsp
