#include "editors/lsp/protocol/server.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include <fmt/core.h>
#include <ftm_version.h>

#include "driver/cli/console.h"
#include "editors/lsp/protocol/channel.h"
#include "editors/lsp/protocol/wire.h"

namespace ftm::lsp {
namespace {

using Problems = std::map<std::string, std::vector<Problem>>;

void send_message(Json message) {
  message["jsonrpc"] = "2.0";
  Channel::send(message.dump(-1, ' ', false, Json::error_handler_t::replace));
}

void send_error(const Json& id, ErrorCode code, std::string_view message) {
  send_message({{"id", id}, {"error", {{"code", static_cast<int>(code)}, {"message", message}}}});
}

void send_log(std::string_view message) {
  send_message({{"method", "window/logMessage"}, {"params", {{"type", 1}, {"message", message}}}});
}

std::optional<long> version_in(const Json& params) {
  const Json& version = part_of(params, "/textDocument/version");
  return version.is_number_integer() ? std::optional(version.get<long>()) : std::nullopt;
}

class Server {
 public:
  bool run() {
    while (!has_exited_) {
      const std::optional<std::string> message = channel_.receive();
      if (!message) break;
      take(Json::parse(*message, nullptr, false));
      // While a large model is being typed in, only its last state is checked.
      if (!is_slow_ || !channel_.has_more()) publish();
    }
    return stage_ == Stage::ShutDown;
  }

 private:
  enum class Stage { Fresh, Running, ShutDown };

  void take(const Json& message) {
    if (message.is_discarded())
      return send_error(nullptr, ErrorCode::ParseError, "this is not JSON");
    const Json& id = part_of(message, "/id");
    const Json& method = part_of(message, "/method");
    const bool has_id = id.is_number() || id.is_string();
    if (method.is_null() && (message.contains("result") || message.contains("error"))) return;
    if (!method.is_string() || (!has_id && message.contains("id"))) {
      return send_error(has_id ? id : Json(), ErrorCode::InvalidRequest,
                        "this is neither a request nor a notification");
    }
    const auto fail = [&](ErrorCode code, std::string_view why) {
      if (has_id) send_error(id, code, why);
      if (!has_id) send_log(fmt::format("{}: {}", method.get<std::string>(), why));
    };
    try {
      if (has_id)
        send_message({{"id", id}, {"result", request(method, part_of(message, "/params"))}});
      if (!has_id) notice(method, part_of(message, "/params"));
    } catch (const driver::OutputError&) {
      throw;
    } catch (const ProtocolError& error) {
      fail(error.code, error.what());
    } catch (const Refusal& refusal) {
      fail(ErrorCode::RequestFailed, refusal.what());
    } catch (const Json::exception& error) {
      fail(ErrorCode::InvalidParams, error.what());
    } catch (const std::exception& error) {
      fail(ErrorCode::InternalError, fmt::format("a bug in ftm: {}", error.what()));
    }
  }

  Json request(const std::string& method, const Json& params) {
    if (stage_ == Stage::Fresh && method == "initialize") return initialize(params);
    if (stage_ == Stage::Fresh) {
      throw ProtocolError(ErrorCode::ServerNotInitialized, "`initialize` must come first");
    }
    if (stage_ == Stage::ShutDown || method == "initialize") {
      throw ProtocolError(ErrorCode::InvalidRequest, stage_ == Stage::ShutDown
                                                         ? "the server has been shut down"
                                                         : "`initialize` may come only once");
    }
    // The user is waiting for a completion, and it needs no check.
    if (method != "textDocument/completion") publish();
    if (method != "shutdown") return answer(project_, client_, method, params);
    stage_ = Stage::ShutDown;
    return nullptr;
  }

  Json initialize(const Json& params) {
    if (const Json& folders = part_of(params, "/workspaceFolders"); folders.is_array()) {
      for (const Json& folder : folders) project_.add_folder(folder.at("uri"));
    }
    if (const Json& root = part_of(params, "/rootUri"); root.is_string()) project_.add_folder(root);
    const Json& can = part_of(params, "/capabilities");
    const Json& symbols = part_of(can, "/textDocument/documentSymbol");
    client_ = {.nests_symbols = symbols.is_null() ||
                                part_of(symbols, "/hierarchicalDocumentSymbolSupport") == true,
               .watches_files =
                   part_of(can, "/workspace/didChangeWatchedFiles/dynamicRegistration") == true};
    stage_ = Stage::Running;

    constexpr int incremental = 2;
    Json capabilities = feature_capabilities();
    capabilities["positionEncoding"] = "utf-16";
    capabilities["textDocumentSync"] = {
        {"openClose", true}, {"change", incremental}, {"save", true}};
    capabilities["workspace"]["workspaceFolders"] = {{"supported", true},
                                                     {"changeNotifications", true}};
    return {{"capabilities", std::move(capabilities)},
            {"serverInfo", {{"name", "ftm"}, {"version", FTM_VERSION}}}};
  }

  void notice(const std::string& method, const Json& params) {
    has_exited_ = method == "exit";
    if (stage_ != Stage::Running) return;
    if (method == "initialized") {
      if (client_.watches_files) watch_files();
    } else if (method == "textDocument/didOpen") {
      project_.open(document_uri(params), params.at("textDocument").at("text"), version_in(params));
    } else if (method == "textDocument/didChange") {
      change(params);
    } else if (method == "textDocument/didClose") {
      project_.close(document_uri(params));
    } else if (method == "textDocument/didSave" || method == "workspace/didChangeWatchedFiles") {
      project_.forget_all();
    } else if (method == "workspace/didChangeWorkspaceFolders") {
      for (const Json& gone : params.at("event").at("removed"))
        project_.remove_folder(gone.at("uri"));
      for (const Json& come : params.at("event").at("added")) project_.add_folder(come.at("uri"));
    }
  }

  static void watch_files() {
    Json watch{{"id", "models"}, {"method", "workspace/didChangeWatchedFiles"}};
    watch["registerOptions"]["watchers"][0]["globPattern"] = "**/*.{ftm,dft,xml,opsa,json}";
    send_message({{"id", "watch"},
                  {"method", "client/registerCapability"},
                  {"params", {{"registrations", Json::array({watch})}}}});
  }

  /// Changes nothing unless all of its changes are well-formed.
  void change(const Json& params) {
    Document* document = project_.find(document_uri(params));
    if (document == nullptr) throw Refusal("the document is not open");
    std::string text = document->text;
    for (const Json& edit : params.at("contentChanges")) {
      const std::string inserted = edit.at("text");
      if (part_of(edit, "/range").is_null()) {
        text = inserted;
        continue;
      }
      const Range range = range_from(edit.at("range"));
      const std::size_t begin = offset_in(text, std::min(range.start, range.end));
      text.replace(begin, offset_in(text, std::max(range.start, range.end)) - begin, inserted);
    }
    document->text = std::move(text);
    document->version = version_in(params);
    project_.forget(document->path);
  }

  /// Checks the documents that have changed, or whose imports have, and sends what is new.
  void publish() {
    if (stage_ != Stage::Running || has_exited_) return;
    const auto start = std::chrono::steady_clock::now();
    std::set<std::string> touched;
    const auto replace = [&](Problems& old, Problems fresh) {
      for (const auto& [uri, problems] : old) touched.insert(uri);
      for (const auto& [uri, problems] : fresh) touched.insert(uri);
      old = std::move(fresh);
    };
    for (auto& [key, document] : project_.documents()) {
      if (std::exchange(document.is_published, true)) continue;
      replace(found_by_[document.uri], problems_or_none(document));
    }
    for (auto& [uri, problems] : found_by_) {
      if (project_.find(uri) == nullptr) replace(problems, {});
    }
    std::erase_if(found_by_, [](const auto& entry) { return entry.second.empty(); });
    for (const std::string& uri : touched) send_problems(uri);
    if (touched.empty()) return;
    is_slow_ = std::chrono::steady_clock::now() - start > std::chrono::milliseconds(100);
  }

  Problems problems_or_none(Document& document) {
    try {
      return problems_of(project_, document);
    } catch (const std::exception& error) {
      const std::string why = fmt::format("this file could not be checked: {}", error.what());
      return {{document.uri, {{.message = why}}}};
    }
  }

  void send_problems(const std::string& uri) {
    std::vector<Problem> all;
    for (const auto& [finder, problems] : found_by_) {
      const auto found = problems.find(uri);
      if (found == problems.end()) continue;
      // Each importer of a file finds its errors again.
      const std::vector<Problem> earlier = all;
      for (const Problem& problem : found->second) {
        if (std::ranges::count(earlier, problem) == 0) all.push_back(problem);
      }
    }
    Json params{{"uri", uri}, {"diagnostics", encoded(all)}};
    if (const Document* open = project_.find(uri); open != nullptr && open->version) {
      params["version"] = *open->version;
    }
    send_message({{"method", "textDocument/publishDiagnostics"}, {"params", std::move(params)}});
  }

  Channel channel_;
  Project project_;
  Client client_;
  Stage stage_ = Stage::Fresh;
  bool has_exited_ = false;
  bool is_slow_ = false;
  /// By the URI of the open document whose check found them.
  std::map<std::string, Problems> found_by_;
};

}  // namespace

bool serve() { return Server().run(); }

}  // namespace ftm::lsp
