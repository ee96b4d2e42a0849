#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <string_view>

#include "runtime/tables/error.h"

struct XML_ParserStruct;

namespace ftm::runtime::tables {

/// Streams one XML part of a zip archive to the functions that a subclass overrides. Names come
/// without their namespace. An archive that unpacks to a suspect size is refused.
class XmlPart {
 public:
  XmlPart(const std::string& archive, const std::string& part);
  XmlPart(const XmlPart&) = delete;
  XmlPart& operator=(const XmlPart&) = delete;
  virtual ~XmlPart() = default;

  bool exists() const { return exists_; }

  /// Reads up to a `pause`, and then gives true, or to the end.
  bool read();

 protected:
  /// Of the element that starts.
  struct Attributes {
    const char** pairs;
    /// Empty if it is not there.
    std::string_view operator[](std::string_view name) const;
  };

  virtual void on_start(std::string_view element, Attributes attributes) = 0;
  virtual void on_end(std::string_view /*element*/) {}
  virtual void on_text(std::string_view /*text*/) {}

  void pause();
  [[noreturn]] void refuse_as_damaged() const;
  [[noreturn]] void refuse_as_too_large(const std::string& what) const;

 private:
  void listen();
  template <class Step>
  static void guarded(void* self, Step step);

  std::string archive_;
  std::shared_ptr<void> zip_;
  std::shared_ptr<XML_ParserStruct> parser_;
  bool exists_ = false;
  bool paused_ = false;
  bool ended_ = false;
  /// An exception cannot pass through the parser.
  std::exception_ptr thrown_;
  std::size_t depth_ = 0;
  /// Since the last element or text.
  std::uint64_t silent_bytes_ = 0;
};

}  // namespace ftm::runtime::tables
