#include "frontend/importers/json.h"

#include <algorithm>
#include <cstddef>
#include <iterator>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "frontend/importers/draft.h"

namespace ftm::frontend::importers {
namespace {

/// Tells how far the library has read, which its events do not.
struct WatchedInput {
  // NOLINTBEGIN(readability-identifier-naming)
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;
  // NOLINTEND(readability-identifier-naming)

  const char* at;
  const char** read_to;

  const char& operator*() const { return *at; }
  WatchedInput& operator++() {
    *read_to = ++at;
    return *this;
  }
  bool operator==(const WatchedInput&) const = default;
};

/// Receives the library's SAX events.
class JsonBuilder {
 public:
  JsonBuilder(std::string_view text, ir::FileId file)
      : text_(text), file_(file), read_to_(text.data()) {}

  Json read() {
    const char* start = read_to_;
    nlohmann::json::sax_parse(WatchedInput{start, &read_to_},
                              WatchedInput{start + text_.size(), &read_to_}, this);
    return std::move(root_);
  }

  bool null() { return add(Json::Kind::Null) != nullptr; }
  bool boolean(bool) { return as_written(); }
  bool number_integer(std::int64_t) { return as_written(); }
  bool number_unsigned(std::uint64_t) { return as_written(); }
  bool number_float(double, const std::string&) { return as_written(); }
  bool binary(nlohmann::json::binary_t&) { return false; }
  bool string(std::string& value) {
    add(Json::Kind::Scalar)->text = value;
    return true;
  }
  bool key(std::string& name) {
    key_ = name;
    last_token();
    return true;
  }
  bool start_object(std::size_t) { return open(Json::Kind::Object); }
  bool start_array(std::size_t) { return open(Json::Kind::Array); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }

  bool parse_error(std::size_t position, const std::string&, const std::exception& error) {
    const auto end = static_cast<std::uint32_t>(std::min(position, text_.size()));
    std::string_view why = error.what();
    if (const auto dash = why.find(" - "); dash != std::string_view::npos)
      why.remove_prefix(dash + 3);
    refuse(codes::malformed_tree, {file_, end > 0 ? end - 1 : 0, end},
           fmt::format("this is not well-formed JSON: {}", why.substr(0, why.find("; last read"))));
  }

 private:
  ir::Span last_token() {
    const std::size_t begin = text_.find_first_not_of(" \t\r\n,:", done_);
    done_ = static_cast<std::size_t>(read_to_ - text_.data());
    // The library has read one character past a number.
    if (text_[begin] == '-' || (text_[begin] >= '0' && text_[begin] <= '9')) {
      done_ = std::min(text_.find_first_not_of("+-.0123456789eE", begin), text_.size());
    }
    return {file_, static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(done_)};
  }

  Json* add(Json::Kind kind) {
    Json* value = open_.empty() ? &root_ : &open_.back()->items.emplace_back();
    *value = {kind, last_token(), std::exchange(key_, {})};
    return value;
  }

  bool as_written() {
    Json* value = add(Json::Kind::Scalar);
    value->text = text_.substr(value->span.begin, value->span.end - value->span.begin);
    return true;
  }

  bool open(Json::Kind kind) {
    open_.push_back(add(kind));
    limit_depth(static_cast<int>(open_.size()), open_.back()->span);
    return true;
  }

  bool close() {
    last_token();
    open_.pop_back();
    return true;
  }

  std::string_view text_;
  ir::FileId file_;
  const char* read_to_;
  std::size_t done_ = 0;
  std::string key_;
  Json root_;
  std::vector<Json*> open_;
};

void expect_kind(const Json& value, Json::Kind kind, std::string_view what) {
  if (value.kind != kind)
    refuse(codes::malformed_tree, value.span, fmt::format("expected {}", what));
}

}  // namespace

const Json* Json::find(std::string_view name) const {
  expect_kind(*this, Kind::Object, "an object in `{ }`");
  const Json* found = nullptr;
  for (const Json& item : items) {
    if (item.key != name || item.kind == Kind::Null) continue;
    if (found != nullptr) refuse_twice(name, item.span, found->span);
    found = &item;
  }
  return found;
}

const Json& Json::at(std::string_view name) const {
  const Json* found = find(name);
  if (found == nullptr) {
    refuse(codes::wrong_value_in_tree, span, fmt::format("this object has no `{}`", name));
  }
  return *found;
}

const std::string& Json::scalar() const {
  expect_kind(*this, Kind::Scalar, "a string or a number");
  return text;
}

const std::vector<Json>& Json::array() const {
  expect_kind(*this, Kind::Array, "a list in `[ ]`");
  return items;
}

const std::vector<Json>& Json::array(std::string_view name) const {
  static const std::vector<Json> none;
  const Json* found = find(name);
  return found != nullptr ? found->array() : none;
}

Json read_json(const Sources& sources, ir::FileId file) {
  return JsonBuilder(sources.text(file), file).read();
}

}  // namespace ftm::frontend::importers
