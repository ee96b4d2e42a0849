#include "runtime/tables/archive.h"

#include <algorithm>
#include <filesystem>
#include <new>

#include <expat.h>
#include <minizip/unzip.h>

namespace ftm::runtime::tables {
namespace {

constexpr std::uint64_t largest_part = std::uint64_t{4} << 30;
/// Real sheets unpack to about 10 times their size, and very regular ones to 50.
constexpr std::uint64_t most_growth = 200;
constexpr std::uint64_t harmless_size = std::uint64_t{8} << 20;
constexpr std::size_t deepest_element = 100;
constexpr int xml_block = 1 << 16;

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

std::string_view XmlPart::Attributes::operator[](std::string_view name) const {
  for (const char** pair = pairs; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == name) return pair[1];
  }
  return {};
}

XmlPart::XmlPart(const std::string& archive, const std::string& part) : archive_(archive) {
  unzFile zip = unzOpen64(archive.c_str());
  if (zip == nullptr) refuse_as_damaged();
  zip_.reset(zip, unzClose);
  constexpr int ignoring_case = 2;
  exists_ = unzLocateFile(zip, part.c_str(), ignoring_case) == UNZ_OK;
  ended_ = !exists_;
  if (!exists_) return;
  // The library never unpacks more than the size that the archive states.
  unz_file_info64 info{};
  if (unzGetCurrentFileInfo64(zip, &info, nullptr, 0, nullptr, 0, nullptr, 0) != UNZ_OK ||
      unzOpenCurrentFile(zip) != UNZ_OK) {
    refuse_as_damaged();
  }
  if (info.uncompressed_size > largest_part) refuse_as_too_large("it unpacks to more than 4 GB");
  std::error_code error;
  const std::uint64_t packed =
      std::min<std::uint64_t>(info.compressed_size, std::filesystem::file_size(archive, error));
  if (info.uncompressed_size > harmless_size && info.uncompressed_size / most_growth > packed) {
    refuse_as_too_large("it unpacks to more than 200 times its size, as no real workbook does");
  }
  listen();
}

template <class Step>
void XmlPart::guarded(void* self, Step step) {
  auto& part = *static_cast<XmlPart*>(self);
  part.silent_bytes_ = 0;
  if (part.thrown_) return;
  try {
    step(part);
  } catch (...) {
    part.thrown_ = std::current_exception();
    XML_StopParser(part.parser_.get(), XML_FALSE);
  }
}

void XmlPart::listen() {
  parser_.reset(XML_ParserCreate(nullptr), XML_ParserFree);
  if (!parser_) throw std::bad_alloc();
  XML_SetUserData(parser_.get(), this);
  XML_SetStartElementHandler(parser_.get(), [](void* self, const char* name, const char** pairs) {
    guarded(self, [&](XmlPart& part) {
      if (++part.depth_ > deepest_element) part.refuse_as_damaged();
      part.on_start(local_name(name), {pairs});
    });
  });
  XML_SetEndElementHandler(parser_.get(), [](void* self, const char* name) {
    guarded(self, [&](XmlPart& part) {
      --part.depth_;
      part.on_end(local_name(name));
    });
  });
  XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
    guarded(self, [&](XmlPart& part) { part.on_text({text, static_cast<std::size_t>(size)}); });
  });
  // A workbook has no document type, whose entities could grow without bound.
  XML_SetStartDoctypeDeclHandler(
      parser_.get(), [](void* self, const char*, const char*, const char*, int) {
        guarded(self, [](const XmlPart& part) { part.refuse_as_damaged(); });
      });
}

void XmlPart::pause() { XML_StopParser(parser_.get(), XML_TRUE); }

bool XmlPart::read() {
  while (paused_ || !ended_) {
    XML_Status status = XML_STATUS_ERROR;
    if (paused_) {
      status = XML_ResumeParser(parser_.get());
    } else if (void* block = XML_GetBuffer(parser_.get(), xml_block)) {
      const int size = unzReadCurrentFile(zip_.get(), block, xml_block);
      ended_ = size == 0;
      silent_bytes_ += xml_block;
      if (size < 0 || silent_bytes_ > harmless_size) refuse_as_damaged();
      if (ended_ && unzCloseCurrentFile(zip_.get()) != UNZ_OK) refuse_as_damaged();
      status = XML_ParseBuffer(parser_.get(), size, ended_ ? 1 : 0);
    }
    if (thrown_) std::rethrow_exception(thrown_);
    if (status == XML_STATUS_ERROR) refuse_as_damaged();
    paused_ = status == XML_STATUS_SUSPENDED;
    if (paused_) return true;
  }
  return false;
}

void XmlPart::refuse_as_damaged() const {
  throw TableError(TableError::Kind::Unreadable, {archive_}, "the workbook is damaged or cut short",
                   "copy it again, or open it in a spreadsheet and save it anew");
}

void XmlPart::refuse_as_too_large(const std::string& what) const {
  throw TableError(TableError::Kind::PastLimit, {archive_}, what, "save its sheets as CSV");
}

}  // namespace ftm::runtime::tables
