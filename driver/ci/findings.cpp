#include "driver/ci/findings.h"

#include <cctype>
#include <filesystem>
#include <map>

#include <fmt/core.h>
#include <ftm_version.h>
#include <nlohmann/json.hpp>

#include "frontend/source/render.h"
#include "runtime/sha256.h"

namespace ftm::driver::ci {
namespace {

using Json = nlohmann::ordered_json;

std::string project_path(const std::string& path) {
  std::error_code ignored;
  const std::filesystem::path given = std::filesystem::path(path).lexically_normal();
  const auto relative = given.lexically_relative(std::filesystem::current_path(ignored));
  const bool is_within = given.is_absolute() && !relative.empty() && *relative.begin() != "..";
  return (is_within ? relative : given).generic_string();
}

Region region_of(ir::Span span, std::string text, const frontend::Sources& sources) {
  return {project_path(sources.path(span.file)), sources.position(span.file, span.begin),
          sources.position(span.file, span.end), std::move(text)};
}

template <class Test>
std::string percent_encoded(std::string_view text, const Test& is_plain) {
  std::string out;
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    out += is_plain(byte) ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return out;
}

Json sarif_artifact(const std::string& path) {
  const std::string uri = percent_encoded(path, [](unsigned char byte) {
    return byte < 0x80 &&
           (std::isalnum(byte) != 0 ||
            std::string_view("/-._~").find(static_cast<char>(byte)) != std::string_view::npos);
  });
  return {{"uri", path.starts_with('/') ? "file://" + uri : uri}};
}

Json sarif_region(const Region& region) {
  return {{"startLine", region.begin.line},
          {"startColumn", region.begin.column},
          {"endLine", region.end.line},
          {"endColumn", region.end.column}};
}

Json sarif_location(const Region& region) {
  Json place{{"artifactLocation", sarif_artifact(region.path)}};
  if (region.begin.line > 0) place["region"] = sarif_region(region);
  return {{"physicalLocation", place}};
}

/// In SARIF, `[1](2)` is a link, and `{0}` a placeholder only if the message has arguments.
Json sarif_message(std::string text) {
  for (auto at = text.find("]("); at != std::string::npos; at = text.find("](", at + 3)) {
    text.insert(at, "\\");
  }
  return {{"text", text}};
}

Json sarif_rule(const frontend::Code& code) {
  const bool is_error = code.severity() == frontend::Severity::Error;
  return {{"id", code.id},
          {"shortDescription", {{"text", code.title}}},
          {"fullDescription", {{"text", code.explanation}}},
          {"help", {{"text", frontend::render_explanation(code)}}},
          {"defaultConfiguration", {{"level", is_error ? "error" : "warning"}}}};
}

Json sarif_fix(const Finding::Repair& repair) {
  std::map<std::string, Json> by_file;
  for (const Region& edit : repair.edits) {
    by_file[edit.path].push_back(
        {{"deletedRegion", sarif_region(edit)}, {"insertedContent", {{"text", edit.text}}}});
  }
  Json changes = Json::array();
  for (const auto& [path, replacements] : by_file) {
    changes.push_back({{"artifactLocation", sarif_artifact(path)}, {"replacements", replacements}});
  }
  return {{"description", sarif_message(repair.title)}, {"artifactChanges", changes}};
}

Json sarif_result(const Finding& finding, std::size_t rule) {
  Json result{{"ruleId", finding.code->id},
              {"ruleIndex", rule},
              {"level", finding.is_error ? "error" : "warning"},
              {"message", sarif_message(finding.message)},
              {"locations", Json::array({sarif_location(finding.place)})}};
  for (std::size_t id = 0; id < finding.related.size(); ++id) {
    Json location = sarif_location(finding.related[id]);
    location["id"] = id;
    if (!finding.related[id].text.empty())
      location["message"] = sarif_message(finding.related[id].text);
    result["relatedLocations"].push_back(location);
  }
  for (const Finding::Repair& repair : finding.repairs) {
    if (!repair.edits.empty()) result["fixes"].push_back(sarif_fix(repair));
  }
  return result;
}

std::string dumped(const Json& document) {
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

Finding finding_of(const frontend::Diagnostic& diagnostic, const frontend::Sources& sources,
                   const std::string& checked) {
  const ir::Span span = diagnostic.primary.span;
  Finding finding{diagnostic.code, diagnostic.severity == frontend::Severity::Error,
                  diagnostic.message,
                  span.known() ? region_of(span, "", sources) : Region{project_path(checked)}};
  if (!diagnostic.primary.text.empty()) finding.message += ": " + diagnostic.primary.text;
  for (const std::string& note : diagnostic.notes) finding.message += "\nnote: " + note;
  if (!diagnostic.cure.empty()) finding.message += "\nhelp: " + diagnostic.cure;
  for (const frontend::Label& label : diagnostic.secondary) {
    finding.related.push_back(region_of(label.span, label.text, sources));
  }
  for (const frontend::Fix& fix : diagnostic.fixes) {
    finding.repairs.push_back({fix.title});
    for (const frontend::Edit& edit : fix.edits) {
      finding.repairs.back().edits.push_back(region_of(edit.span, edit.text, sources));
    }
  }
  return finding;
}

std::string to_sarif(std::span<const Finding> findings) {
  Json rules = Json::array();
  Json results = Json::array();
  std::map<const frontend::Code*, std::size_t> rule_of;
  for (const Finding& finding : findings) {
    const auto [entry, is_new] = rule_of.try_emplace(finding.code, rules.size());
    if (is_new) rules.push_back(sarif_rule(*finding.code));
    results.push_back(sarif_result(finding, entry->second));
  }
  const Json run{
      {"tool", {{"driver", {{"name", "ftm"}, {"version", FTM_VERSION}, {"rules", rules}}}}},
      {"columnKind", "unicodeCodePoints"},
      {"results", results}};
  return dumped({{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
                 {"version", "2.1.0"},
                 {"runs", Json::array({run})}});
}

std::string to_github(std::span<const Finding> findings) {
  const auto in_message = [](unsigned char byte) {
    return byte != '%' && byte != '\n' && byte != '\r';
  };
  const auto in_property = [&](unsigned char byte) {
    return in_message(byte) && byte != ':' && byte != ',';
  };
  std::string text;
  for (const Finding& finding : findings) {
    const auto& [path, begin, end, label] = finding.place;
    text += fmt::format("::{} file={}", finding.is_error ? "error" : "warning",
                        percent_encoded(path, in_property));
    if (begin.line > 0) text += fmt::format(",line={},endLine={}", begin.line, end.line);
    // GitHub takes columns only within one line.
    if (begin.line > 0 && begin.line == end.line) {
      text += fmt::format(",col={},endColumn={}", begin.column, end.column);
    }
    text += fmt::format(",title={}::{}\n", finding.code->id,
                        percent_encoded(finding.message, in_message));
  }
  return text;
}

std::string to_gitlab(std::span<const Finding> findings) {
  Json issues = Json::array();
  std::map<std::string, int> seen;
  for (const Finding& finding : findings) {
    // Without the line, so that an edit above it does not make it a new issue.
    const std::string identity = finding.place.path + "\n" + finding.message;
    issues.push_back(
        {{"description", finding.message},
         {"check_name", finding.code->id},
         {"fingerprint", runtime::sha256_of(identity + std::to_string(seen[identity]++))},
         {"severity", finding.is_error ? "critical" : "minor"},
         {"location",
          {{"path", finding.place.path},
           {"lines", {{"begin", std::max<std::uint32_t>(finding.place.begin.line, 1)}}}}}});
  }
  return dumped(issues);
}

}  // namespace ftm::driver::ci
