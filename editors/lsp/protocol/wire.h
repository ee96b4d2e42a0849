#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include <nlohmann/json.hpp>

#include "editors/lsp/features/problems.h"

// The protocol's JSON. Only the sources of this folder include this.
namespace ftm::lsp {

using Json = nlohmann::json;

enum class ErrorCode {
  ParseError = -32700,
  InvalidRequest = -32600,
  MethodNotFound = -32601,
  InvalidParams = -32602,
  InternalError = -32603,
  ServerNotInitialized = -32002,
  RequestFailed = -32803,
};

class ProtocolError : public std::runtime_error {
 public:
  ProtocolError(ErrorCode code, const std::string& message)
      : std::runtime_error(message), code(code) {}

  ErrorCode code;
};

/// What the editor can do, where the answers depend on it.
struct Client {
  bool nests_symbols = true;
  bool watches_files = false;
};

/// What `path`, such as `/range/start`, leads to; null if nothing.
const Json& part_of(const Json& value, const char* path);

// These throw Json::exception or ProtocolError where the value has another shape.
std::string document_uri(const Json& params);
Position position_from(const Json& value);
Range range_from(const Json& value);

Json encoded(const Range& range);
Json encoded(const Location& location);
Json encoded(const TextEdit& edit);
Json encoded(const Problem& problem);

template <class Item>
Json encoded(const std::vector<Item>& items) {
  Json list = Json::array();
  for (const Item& item : items) list.push_back(encoded(item));
  return list;
}

/// What the requests of `answer` need to be announced as.
Json feature_capabilities();

/// The result of a request about a document. Also throws Refusal.
Json answer(Project& project, const Client& client, std::string_view method, const Json& params);

}  // namespace ftm::lsp
